//! The lapse α/Ω that keeps K constant:
//!
//! ```text
//! Ω Δα − 3 ∇Ω·∇α + (ΔΩ + ½ΩR − (3/2) Ω⁵A²) α = 0
//! α = k/θ on scri, where θ²h is the unit sphere        α = ½ aΩ (ΩH − 2 nᵃΩ_a) on a hole of areal radius a
//! ```
//!
//! The unknown is αφ², which varies little where a hole's throat is long.

use crate::atlas::End;
use crate::elliptic::{Equation, Sign, Unknown};
use crate::error::Result;
use crate::expr::Graph;
use crate::geometry::{Charted, dot};
use crate::physics::conditions::known::Known;
use crate::physics::conditions::surface::Sphere;

const LAPSE: Unknown = Unknown { name: "lapse", sign: Sign::Any { unit: 0.0 } };

/// Collective. `radii` is a field that has 1/θ on scri, and a on a hole.
pub fn equation(patch: &dyn Charted<f64>, known: Known<'_>, radii: &[f64]) -> Result<Equation<f64>> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let [phi, factor, s, curvature] =
        ["phi", "Omega", "s", "R"].map(|name| known.scalar(&mut formulas, name));
    let (slope, a) = (known.vector(&mut formulas, "Omega"), known.tensor(&mut formulas, "A"));
    let (radius, unknown) = (formulas.field(radii), formulas.unknown());
    let (metric, alpha) = (formulas.metric, unknown * phi.powi(-2));
    // ΔΩ = 3s − Ω (R − Ω⁴A²)/4.
    let potential = 3.0 * s + 0.25 * factor * curvature - 1.25 * factor.powi(5) * metric.square(a);
    let inside = factor * metric.laplacian(alpha) - 3.0 * metric.inner(slope, metric.gradient(alpha))
        + potential * alpha;
    let condition = |end: End| {
        let Sphere { n, mean_curvature } = Sphere::new(&metric);
        let value = if end == End::Scri {
            formulas.k
        } else {
            0.5 * factor * (factor * mean_curvature - 2.0 * dot(n, slope))
        };
        Some(vec![radius * value - alpha])
    };
    Equation::new(patch, &formulas, &[(LAPSE, unknown)], vec![inside], condition)
}
