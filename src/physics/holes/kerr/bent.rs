//! A Kerr hole on a strongly bent slice, which takes h and the seed from [Kerr's own slice](super::cmc) of that K.
//!
//! That slice is solved once. The fit then changes the radius of the sphere and the spin a little, and the
//! [series](super::series) follow to first order, so that the free data are smooth in both.

use super::cmc::Slice;
use super::maximal::Maximal;
use super::series::{self, Samples};
use super::tensors::{gradient, position};
use crate::atlas::vector::{difference, dot, scaled};
use crate::expr::Graph;
use crate::geometry::Symmetric;
use crate::real::{Dd, Number};

/// A hole with less spin follows from the slice with this χ.
const LEAST_SPIN: f64 = 0.05;
/// Of log ρ and of χ², for the slopes.
const STEP: f64 = 1e-3;
/// Smaller coefficients are left out. What that radiates is of the order of their square.
const NEGLIGIBLE: f64 = 1e-5;

/// A number of the slice, and its slopes by the depth of the throat and by χ².
#[derive(Clone, Copy, Default)]
pub struct Linear {
    value: f64,
    pub by_depth: f64,
    pub by_spin: f64,
}

/// For a mass of 1. The depth of a sphere is the log of scri's radius over its own, once both are concentric.
pub struct Bent {
    depth: f64,
    chi: f64,
    /// Bowen and York's C, which the series leave out.
    pub c: f64,
    pub irreducible_square: Linear,
    coefficients: Vec<Linear>,
}

impl Bent {
    /// There is none if k is too large.
    pub fn new(k: f64, chi: f64) -> Option<Self> {
        let chi = chi.max(LEAST_SPIN);
        let (slice, horizon) = (Slice::new(k, chi)?, (1.0 - chi * chi).sqrt() / 2.0);
        let c = Samples::new(&slice).c();
        let numbers = |horizon: f64, spin: f64| {
            let kerr = Maximal { horizon: Dd::new(horizon), spin: [spin, 0.0, 0.0].map(Dd::new), scale: 1.0 };
            let mass = kerr.mass().hi;
            let slice = slice.nearby(k * mass, spin / (mass * mass))?;
            let coefficients = Samples::new(&slice).fit(slice.depth(), mass, c, spin / chi)?;
            Some([vec![slice.depth(), kerr.irreducible_square()], coefficients].concat())
        };
        let (own, wider) = (numbers(horizon, chi)?, numbers(horizon * (1.0 + STEP), chi)?);
        let faster = numbers(horizon, (chi * chi + STEP).sqrt())?;
        let linear = |n: usize| {
            let by_depth = (wider[n] - own[n]) / (wider[0] - own[0]);
            let by_spin = (faster[n] - own[n] - by_depth * (faster[0] - own[0])) / STEP;
            Linear { value: own[n], by_depth, by_spin }
        };
        let coefficient = |n: usize| if own[n].abs() < NEGLIGIBLE { Linear::default() } else { linear(n) };
        let coefficients = (2..own.len()).map(coefficient).collect();
        Some(Self { depth: own[0], chi, c, irreducible_square: linear(1), coefficients })
    }

    fn value(&self, number: Linear, depth: f64, chi_square: f64) -> f64 {
        number.value
            + number.by_depth * (depth - self.depth)
            + number.by_spin * (chi_square - self.chi.powi(2))
    }

    /// Of the throat of a hole of mass 1 and this χ².
    pub fn depth(&self, chi_square: f64) -> f64 {
        let wanted = (1.0 + (1.0 - chi_square).sqrt()) / 2.0;
        let area = self.irreducible_square;
        self.depth + (wanted - self.value(area, self.depth, chi_square)) / area.by_depth
    }

    /// What it adds to h and to the seed, but for the term in C.
    pub fn tensors<'g>(
        &self,
        graph: &'g Graph,
        place: &Place,
        mass: f64,
        spin: [Dd; 3],
    ) -> [Symmetric<'g>; 2] {
        let chi = scaled(spin, Dd::new(mass.powi(-2)));
        let (alone, chi_square) = (place.depth - place.companions.ln(), dot(chi, chi).hi);
        let coefficients =
            Vec::from_iter(self.coefficients.iter().map(|&c| self.value(c, alone, chi_square)));

        let scri = graph.constant(place.scri);
        let (x, p) = (scaled(position(graph), 1.0 / scri), place.focus.map(|p| graph.constant(p)));
        let (offset, shrink) = (difference(x, p), 1.0 - dot(p, p));
        let inverse = 1.0 / (1.0 - 2.0 * dot(x, p) + dot(x, x) * dot(p, p));
        let image = scaled(difference(scaled(offset, shrink), scaled(p, dot(offset, offset))), inverse);
        // The map is conformal, and stretches lengths by this.
        let stretch = shrink * inverse / scri;
        let (y, axis) = ((dot(offset, offset) * inverse).sqrt(), chi.map(|x| graph.constant(x) / self.chi));
        let [n, c] = [y, dot(axis, image)].map(|f| scaled(gradient(f), 1.0 / stretch));
        let [h, seed] = series::tensors(&coefficients, place.depth, y, n, c);
        [h, seed * (mass * mass * (stretch / y).powi(3))]
    }
}

/// Where the sphere of a hole lies.
pub struct Place {
    scri: Dd,
    /// The point of the unit ball that a Möbius map must take to the origin to centre the sphere.
    focus: [Dd; 3],
    depth: f64,
    /// ψ² of the other holes, by which they shrink the sphere.
    companions: f64,
}

impl Place {
    pub fn new(scri: Dd, center: [Dd; 3], radius: Dd, companions: f64) -> Self {
        let one = Dd::new(1.0);
        let (center, radius) = (scaled(center, one / scri), radius / scri);
        let half = (one + dot(center, center) - radius * radius) / Dd::new(2.0);
        let root = (half * half - dot(center, center)).square_root();
        let focus = scaled(center, one / (half + root));
        Self { scri, focus, depth: (root / radius).hi.asinh(), companions }
    }
}
