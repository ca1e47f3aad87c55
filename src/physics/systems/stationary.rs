//! The lapse α/Ω that keeps K in place, and the shift that makes the change u of the conformal metric least:
//!
//! ```text
//! Ω Δα − 3 ∇Ω·∇α + (ΔΩ + ½ΩR − (3/2) Ω⁵A²) α + 3 β·∇k = 0        ∇ᵃ(u_ab/Ω²) = 0        u = Lβ + 2αΩ²A
//! α = k/θ on scri, where θ²h is the unit sphere                      β = −αn on scri
//! α = ½ aΩ (ΩH − 2 nᵃΩ_a) on a hole of areal radius a                u_ab nᵇ = 0 on a hole
//! ```
//!
//! The unknowns are αφ², which varies little where a hole's throat is long, and β with its index down. With a
//! constant K the lapse does not depend on the shift, and is solved for first.

use super::momentum::{longitudinal, vector_laplacian};
use crate::atlas::End;
use crate::elliptic::{Equation, Sign, Unknown};
use crate::error::Result;
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, dot};
use crate::physics::conditions::known::Known;
use crate::physics::conditions::surface::Sphere;
use std::ops::Range;

const NAMES: [&str; 4] = ["lapse", "beta_x", "beta_y", "beta_z"];

/// Collective: for the `wanted` ones of the four unknowns. A lapse that is not wanted is among the `known` fields.
/// `radii` is a field that has 1/θ on scri, and a on a hole.
pub fn equation(
    patch: &dyn Charted<f64>,
    known: Known<'_>,
    radii: &[f64],
    wanted: Range<usize>,
) -> Result<Equation<f64>> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let [phi, factor, s, curvature, solved] =
        ["phi", "Omega", "s", "R", "alpha"].map(|name| known.scalar(&mut formulas, name));
    let (slope, a) = (known.vector(&mut formulas, "Omega"), known.tensor(&mut formulas, "A"));
    let radius = formulas.field(radii);
    let x: [Term<'_>; 4] =
        std::array::from_fn(|n| if wanted.contains(&n) { formulas.unknown() } else { graph.number(0.0) });
    let alpha = if wanted.contains(&0) { x[0] * phi.powi(-2) } else { solved };
    let (metric, beta, rise) = (formulas.metric, [x[1], x[2], x[3]], formulas.metric.gradient(formulas.k));
    // ΔΩ = 3s − Ω (R − Ω⁴A²)/4.
    let potential = 3.0 * s + 0.25 * factor * curvature - 1.25 * factor.powi(5) * metric.square(a);
    let lapse = factor * metric.laplacian(alpha) - 3.0 * metric.inner(slope, metric.gradient(alpha))
        + potential * alpha
        + 3.0 * metric.inner(beta, rise);

    let u = longitudinal(&metric, beta) + a * (2.0 * alpha * factor * factor);
    let weight =
        [0, 1, 2].map(|b| 2.0 * factor * (factor * metric.gradient(alpha)[b] + 2.0 * alpha * slope[b]));
    let (divergence, source) = (vector_laplacian(&metric, beta), a.apply(metric.raise(weight)));
    // The last term is from ∇ᵃA_ab = 2 ∇_b k/Ω³.
    let shift = [0, 1, 2].map(|b| {
        factor * (divergence[b] + source[b]) - 2.0 * u.apply(metric.raise(slope))[b] + 4.0 * alpha * rise[b]
    });

    let condition = |end: End| {
        let Sphere { n, mean_curvature } = Sphere::new(&metric);
        let (lapse, shift) = if end == End::Scri {
            (formulas.k, [0, 1, 2].map(|b| -alpha * metric.h.apply(n)[b] - beta[b]))
        } else {
            (0.5 * factor * (factor * mean_curvature - 2.0 * dot(n, slope)), u.apply(n))
        };
        Some([radius * lapse - alpha, shift[0], shift[1], shift[2]][wanted.clone()].to_vec())
    };
    let unknowns: Vec<_> =
        wanted.clone().map(|n| (Unknown { name: NAMES[n], sign: Sign::Any { unit: 0.0 } }, x[n])).collect();
    Equation::new(
        patch,
        &formulas,
        &unknowns,
        [lapse, shift[0], shift[1], shift[2]][wanted.clone()].to_vec(),
        condition,
    )
}
