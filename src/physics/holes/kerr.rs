//! Kerr's maximal slice in quasi-isotropic coordinates, where the horizon is the sphere r = ρ = √(m² − a²)/2.
//! With the vector a along the spin, v = a × x and n = x/r:
//!
//! ```text
//! b = r + m + ρ²/r      Σ = b² + (a·n)²      δ = r − ρ²/r      Λ = (b² + a²)² − δ² (a² − (a·n)²)
//! h = flat + (1 + 2mb/Σ)/(Σr²) v⊗v           A = p⊗v + v⊗p
//! p = −m [((b² − a²) Σ + 2b² (b² + a²)) n + 2bδ (a·n) (a − (a·n) n)]/(Σ √Λ r⁴)
//! ```

use super::hole::{Hole, Horizon, Kind, Misfit, Trouble};
use super::parameters::Parameters;
use crate::atlas::Boundary;
use crate::atlas::vector::{cross, dot, length, scaled};
use crate::error::Result;
use crate::geometry::{Symmetric, Vector};
use crate::problem::HoleInput;
use crate::real::{Dd, Number};

/// The radius of a throat over ρ. This one radiates least.
const THROAT: f64 = 0.95;
/// By default the horizon is at least so many times as wide as the sphere.
const ROOM: f64 = 1.1;
/// The C above the least one that gives that room, over m² (1 − χ²)^¾: at rest, and for each unit of P/m. The log of
/// the room is about C/2 in Schwarzschild, and motion moves the horizon off centre.
const C_FOR_ROOM: [f64; 2] = [0.22, 0.35];

/// In coordinates, which are `scale` times the physical lengths around the hole.
#[derive(Clone, Copy)]
struct Metric {
    /// ρ.
    horizon: Dd,
    /// The physical S = ma/scale².
    spin: [Dd; 3],
    scale: f64,
}

impl Metric {
    /// m, from m² − a² = 4ρ².
    fn mass(&self) -> Dd {
        let (twice, spin) =
            (Dd::new(2.0) * self.horizon * self.horizon, scaled(self.spin, Dd::new(self.scale.powi(2))));
        (twice + (twice * twice + dot(spin, spin)).square_root()).square_root()
    }

    /// The square of the physical irreducible mass, m (m + 2ρ)/2.
    fn irreducible_square(&self) -> f64 {
        let mass = self.mass().hi;
        mass * (mass + 2.0 * self.horizon.hi) / (2.0 * self.scale.powi(2))
    }

    /// What it adds to h and to the seed. `offset` is x less the centre.
    fn tensors<'g>(&self, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        let (graph, mass, area) = (offset[0].graph, self.mass(), self.scale.powi(2));
        let a = scaled(self.spin, Dd::new(area) / mass).map(|x| graph.constant(x));
        let (m, r) = (graph.constant(mass), dot(offset, offset).sqrt());
        let (inverse, v) = (1.0 / r, cross(a, offset));
        let (n, image) = (scaled(offset, inverse), graph.constant(self.horizon * self.horizon) * inverse);
        let (b, delta, along, aa) = (r + m + image, r - image, dot(a, n), dot(a, a));
        let (sigma, wide) = (b * b + along * along, b * b + aa);
        let lambda = wide * wide - delta * delta * (aa - along * along);
        let (radial, polar) = ((b * b - aa) * sigma + 2.0 * b * b * wide, 2.0 * b * delta * along);
        let common = -m / area * inverse.powi(4) / (sigma * lambda.sqrt());
        let p = [0, 1, 2].map(|i| common * ((radial - polar * along) * n[i] + polar * a[i]));
        let squeeze = (sigma + 2.0 * m * b) * (inverse / sigma).powi(2);
        [
            Symmetric::from_fn(|i, j| v[i] * v[j]) * squeeze,
            Symmetric::from_fn(|i, j| p[i] * v[j] + v[i] * p[j]),
        ]
    }
}

pub struct Kerr;

/// M_irr² − χ·S/2. As χ → 1 it vanishes as ρ does, while M_irr hardly depends on ρ.
fn excess(hole: &Hole, irreducible_square: f64, spin: [f64; 3]) -> f64 {
    irreducible_square - dot(hole.chi(), spin) / 2.0
}

impl Kind for Kerr {
    fn name(&self) -> &'static str {
        "kerr"
    }

    fn default_boundary(&self, input: &HoleInput) -> Boundary {
        if input.mass.is_some() { Boundary::Minimal } else { Boundary::Horizon }
    }

    fn check(&self, hole: &Hole) -> Result<()> {
        if hole.boundary == Boundary::Scri {
            return Err(hole.input.error(
                "boundary",
                "a Kerr hole cannot end in scri",
                "take \"horizon\" or \"minimal\"",
            ));
        }
        Ok(())
    }

    fn tensors<'g>(&self, hole: &Hole, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        let (radius, scale) = (hole.parameters.radius, hole.site.scale());
        let horizon = if hole.is_trumpet {
            Dd::new(scale * hole.mass * hole.roundness() / 2.0)
        } else if hole.input.mass.is_some() && hole.boundary == Boundary::Minimal {
            radius / Dd::new(THROAT)
        } else {
            radius
        };
        Metric { horizon, spin: hole.spin(), scale }.tensors(offset)
    }

    fn first_guess(&self, hole: &Hole) -> Parameters {
        let (model, mass) = (hole.model(), hole.mass);
        let for_each_mass =
            model.radius(0.0, Boundary::Horizon).map(|radius| radius / hole.irreducible_mass());
        let horizon = for_each_mass.unwrap_or(hole.site.scale() / 2.0) * mass * hole.roundness();
        if hole.boundary != Boundary::Minimal {
            return Parameters { radius: Dd::new(horizon), ..Parameters::default() };
        }
        let speed = length(hole.input.momentum).hi * hole.site.scale() / mass;
        let c = model.window[0]
            + (C_FOR_ROOM[0] + C_FOR_ROOM[1] * speed) * mass * mass * hole.roundness().powf(1.5);
        Parameters { radius: Dd::new(THROAT * horizon), c: Dd::new(c), ..Parameters::default() }
    }

    fn spin_limit(&self, hole: &Hole) -> &'static str {
        if hole.is_trumpet {
            "trumpets end near spin/mass^2 = 0.97, and a hole without `radius` goes further"
        } else {
            "the fit gets no nearer with scri this close, or with this boundary"
        }
    }

    fn mass_misfit(&self, hole: &Hole, horizon: &Horizon) -> Misfit {
        if hole.is_trumpet {
            return hole.plain_mass_misfit(horizon);
        }
        let square = hole.irreducible_mass().powi(2);
        let wanted = excess(hole, square, hole.input.spin.map(|x| x.hi));
        let ratio = excess(hole, horizon.irreducible_mass.powi(2), horizon.spin) / wanted;
        Misfit { value: ratio.max(1e-2).ln(), weight: wanted / square }
    }

    /// Those of an exact Kerr hole.
    fn mass_slopes(&self, hole: &Hole) -> (f64, [f64; 3]) {
        if hole.is_trumpet {
            return (hole.plain_mass_slope(), [0.0; 3]);
        }
        let misfit = |[wider, faster]: [f64; 2]| {
            let horizon = Dd::new(hole.mass * hole.roundness() / 2.0 * (1.0 + wider));
            let spin = scaled(hole.input.spin, Dd::new(1.0 + faster));
            excess(hole, Metric { horizon, spin, scale: 1.0 }.irreducible_square(), spin.map(|x| x.hi)).ln()
        };
        let [by_radius, by_spin] =
            [[1e-6, 0.0], [0.0, 1e-6]].map(|step| (misfit(step) - misfit([0.0; 2])) / 1e-6);
        (by_radius, scaled(hole.chi(), by_spin / dot(hole.chi(), hole.chi()).max(1e-6)))
    }

    fn trouble(&self, hole: &Hole, horizon: &Horizon, is_fitted: bool) -> Option<Trouble> {
        let is_default =
            !["C", "radius"].iter().any(|key| hole.input.has(key)) && hole.boundary == Boundary::Minimal;
        (is_default && is_fitted && horizon.room < ROOM).then_some(Trouble::NoHorizon)
    }
}
