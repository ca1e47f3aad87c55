//! The axisymmetric slice of Kerr of mass 1 with K = 3k, from a throat inside the horizon to a shear-free cut of scri.
//!
//! ξ is the log of the coordinate radius, from 0 on the throat to L on scri. With y = exp(ξ − L), d = √(1 − a²)
//! and the horizons r± = 1 ± d, the unknown fields p and τ are what the slice differs from one with a small k:
//!
//! ```text
//! r = r₋ + 2d exp(p) (cosh²(ξ/2)/cosh²(ε/2)) (1 − exp(2ε − 2L))/(1 − y²)
//! v = τ + 2r + 4 log(r − r₋) + (2r₊/d) log tanh((ξ + ε)/2) + (1 − y)/(k (1 + y))
//! ```
//!
//! On scri τ = 0. On the throat, ∂r/∂ξ = 0 and Boyer and Lindquist's t is constant: the slice then has a mirror
//! image under t → −t, so the throat is minimal. Its ∂v/∂ξ at the pole puts the horizon near ξ = ε. The coordinates
//! are as isotropic as a round throat allows: g_ξξ/g_θθ = 1 + λ(θ) (exp(−ξ) − exp(−L)), where λ has no mean.

use super::collocation::{Modes, Points, System};
use super::embedding::Embedding;
use crate::expr::{Graph, Term};
use crate::spectral::Axis;
use std::f64::consts::PI;

/// ε. It leaves some of the room to spare, for motion and for a neighbour.
const HORIZON: f64 = 0.17;
const RADIAL: usize = 28;
pub const ANGULAR: usize = 6;
/// p, τ/(1 − x), λ, the throat's t, and L.
const FIELDS: [Modes; 5] =
    [(RADIAL, 0..ANGULAR), (RADIAL, 0..ANGULAR), (1, 1..ANGULAR), (1, 0..1), (1, 0..1)];
const UNKNOWNS: usize = 2 * RADIAL * ANGULAR + ANGULAR + 1;
/// The k at which p = τ = 0 is a good first guess.
const WEAK: f64 = 0.01;
/// The first and the least step of log k from there.
const STEPS: [f64; 2] = [0.25, 0.02];
/// Of Newton's last step: on the way, and in the end.
const TOLERANCES: [f64; 2] = [1e-2, 1e-5];

/// Gauss's points between the pole and the equator.
pub fn angles() -> [f64; ANGULAR] {
    std::array::from_fn(|j| (j as f64 + 0.5) * PI / (2 * ANGULAR) as f64)
}

/// Lobatto's, but for the one on scri.
fn lobatto() -> [f64; RADIAL] {
    std::array::from_fn(|i| (1.0 - (PI * i as f64 / RADIAL as f64).cos()) / 2.0)
}

/// ξ/L at those points.
pub fn fractions() -> [f64; RADIAL] {
    lobatto().map(|x| x.exp_m1() / 1_f64.exp_m1())
}

fn nodes() -> Points {
    Points::new(&FIELDS, &lobatto(), &angles())
}

/// The slice, as terms in the unknown fields, and its five equations.
fn formulas(graph: &Graph, k: f64, a: f64) -> (Embedding<'_>, [Term<'_>; 5]) {
    let [p, tau, lambda, time, depth] =
        [0, 1, 2, 3, 4].map(|n| graph.input(n, [FIELDS[n].0 > 1, FIELDS[n].1.end > 1, false]));
    let (x, theta) = (graph.coordinate(Axis::U), graph.coordinate(Axis::V));
    // This draws points to the throat, behind which v is singular.
    let xi = depth * (x.exp() - 1.0) / 1_f64.exp_m1();
    let partial = |f, i: usize| match i {
        0 => Term::derivative(f, Axis::U) / xi.derivative(Axis::U),
        _ => f.derivative(Axis::V),
    };
    let gap = (1.0 - a * a).sqrt();
    let (outer, inner) = (1.0 + gap, 1.0 - gap);
    let (y, near) = ((xi - depth).exp(), (-xi).exp());
    let size = gap / (1.0 + HORIZON.cosh()) * (1.0 - (2.0 * (HORIZON - depth)).exp());
    let above = size * p.exp() * (1.0 + near).powi(2) / (near * (1.0 - y * y));
    let (r, mirrored) = (inner + above, near * (-HORIZON).exp());
    let v = (1.0 - x) * tau
        + 2.0 * r
        + 4.0 * above.log()
        + 2.0 * outer / gap * ((1.0 - mirrored) / (1.0 + mirrored)).log()
        + (1.0 - y) / (k * (1.0 + y));
    let slice = Embedding::new(a, [v, r, theta], partial);

    let isotropy = slice.metric[0] / slice.metric[2] - 1.0 - lambda * (near - (-depth).exp());
    // td/r₊, from dt = dv − (r² + a²) dr/Δ.
    let killing_time = (v - r) * (gap / outer) + inner / outer * above.log() - (outer - r).log();
    // Schwarzschild's, to the lowest order in ε at a fixed kε.
    let steepness = 2.0 * outer / (gap * HORIZON.sinh()) * (1.5 * outer * k * HORIZON).asinh().exp();
    let equations = [
        isotropy,
        slice.mean_curvature() - 3.0 * k,
        partial(r, 0),
        killing_time - time,
        partial(v, 0) - steepness,
    ];
    (slice, equations)
}

pub struct Slice {
    k: f64,
    a: f64,
    coefficients: Vec<f64>,
}

impl Slice {
    /// By steps from a small k. They end at about k = 2, where the slice grazes the horizon.
    pub fn new(k: f64, a: f64) -> Option<Self> {
        let (nodes, first) = (nodes(), k.min(WEAK));
        // L is the last unknown, and falls as log k grows.
        let (mut guess, mut slopes) = (vec![0.0; UNKNOWNS], vec![0.0; UNKNOWNS]);
        (guess[UNKNOWNS - 1], slopes[UNKNOWNS - 1]) = ((4.0 / (first * (1.0 - a * a).sqrt())).ln(), -1.0);
        let (mut slice, mut step) = (Self::solve(&nodes, first, a, guess, TOLERANCES[0])?, STEPS[0]);
        while slice.k < k {
            let next = k.min(slice.k * step.exp());
            let taken = (next / slice.k).ln();
            let guess = slice.coefficients.iter().zip(&slopes).map(|(c, slope)| c + taken * slope).collect();
            match Self::solve(&nodes, next, a, guess, TOLERANCES[0]) {
                Some(found) => {
                    let pairs = found.coefficients.iter().zip(&slice.coefficients);
                    slopes = pairs.map(|(new, old)| (new - old) / taken).collect();
                    (slice, step) = (found, 1.5 * taken);
                }
                None if taken > STEPS[1] => step = taken / 2.0,
                None => return None,
            }
        }
        slice.nearby(k, a)
    }

    /// The slice with a slightly different k and a.
    pub fn nearby(&self, k: f64, a: f64) -> Option<Self> {
        Self::solve(&nodes(), k, a, self.coefficients.clone(), TOLERANCES[1])
    }

    fn solve(nodes: &Points, k: f64, a: f64, guess: Vec<f64>, tolerance: f64) -> Option<Self> {
        let (graph, all) = (Graph::default(), RADIAL * ANGULAR);
        let ranges = [0..all, ANGULAR..all, 0..ANGULAR, 0..ANGULAR, 0..1];
        let equations = Vec::from_iter(formulas(&graph, k, a).1.into_iter().zip(ranges));
        Some(Self { k, a, coefficients: System::new(nodes, &equations).solve(guess, tolerance)? })
    }

    /// L.
    pub fn depth(&self) -> f64 {
        self.coefficients[UNKNOWNS - 1]
    }

    /// The components of the metric, those of the curvature, and the twist: on the [`angles`] at each of the
    /// [`fractions`]. Between those nodes the equations hold less well, which A feels times r³.
    pub fn sample(&self) -> Vec<Vec<f64>> {
        let graph = Graph::default();
        let Embedding { metric, curvature, twist } = formulas(&graph, self.k, self.a).0;
        nodes().evaluate(&[&metric[..], &curvature, &[twist]].concat(), &self.coefficients)
    }
}
