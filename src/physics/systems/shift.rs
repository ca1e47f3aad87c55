//! The shift that makes the change of the conformal metric least:
//!
//! ```text
//! ∇ᵃ(u_ab/Ω²) = 0        u = Lβ + 2αΩ²A        β = −αn on scri        u_ab nᵇ = 0 on a hole
//! ```

use super::momentum::longitudinal;
use crate::atlas::End;
use crate::elliptic::{Equation, Sign, Unknown};
use crate::error::Result;
use crate::expr::Graph;
use crate::geometry::Charted;
use crate::physics::conditions::known::Known;
use crate::physics::conditions::surface::Sphere;

const SHIFT: [&str; 3] = ["beta_x", "beta_y", "beta_z"];

/// Collective: for β with its index down.
pub fn equation(patch: &dyn Charted<f64>, known: Known<'_>) -> Result<Equation<f64>> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let [factor, alpha] = ["Omega", "alpha"].map(|name| known.scalar(&mut formulas, name));
    let (slope, a) = (known.vector(&mut formulas, "Omega"), known.tensor(&mut formulas, "A"));
    let (beta, metric) = ([(); 3].map(|()| formulas.unknown()), formulas.metric);
    let strain = longitudinal(&metric, beta);
    let u = strain + a * (2.0 * alpha * factor * factor);
    // A has no divergence.
    let weight =
        [0, 1, 2].map(|b| 2.0 * factor * (factor * metric.gradient(alpha)[b] + 2.0 * alpha * slope[b]));
    let (divergence, source) = (metric.divergence(metric.derivative(strain)), a.apply(metric.raise(weight)));
    let inside =
        [0, 1, 2].map(|b| factor * (divergence[b] + source[b]) - 2.0 * u.apply(metric.raise(slope))[b]);
    let condition = |end: End| {
        let n = Sphere::new(&metric).n;
        let on_scri = [0, 1, 2].map(|b| -alpha * metric.h.apply(n)[b] - beta[b]);
        Some(if end == End::Scri { on_scri } else { u.apply(n) }.into())
    };
    let unknowns = [0, 1, 2].map(|b| (Unknown { name: SHIFT[b], sign: Sign::Any { unit: 0.0 } }, beta[b]));
    Equation::new(patch, &formulas, &unknowns, inside.into(), condition)
}
