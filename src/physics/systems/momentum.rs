//! The momentum constraint for a constant k and a trace-free A:
//!
//! ```text
//! A = seed^TF + LW           (LW)_ab = ∇_aW_b + ∇_bW_a − ⅔ h_ab ∇·W
//! ∇ᵃA_ab = 8π S_b/Ω³         W = 0 on scri         (LW)_ab nᵇ = 0 on a hole
//! ```
//!
//! So A has the seed's fluxes through a hole's sphere. Holding W at 0 there would push the hole. But that takes
//! any LW out of a seed whose W vanishes on the boundaries, so it is the condition for a user's seed without sources.

use crate::atlas::End;
use crate::atlas::vector::AXES;
use crate::elliptic::{Equation, Sign, Unknown};
use crate::error::Result;
use crate::expr::Graph;
use crate::geometry::{Charted, Formulas, Metric, Symmetric, Vector, dot, sum};
use crate::physics::conditions::surface::Sphere;
use crate::physics::fields::conformal::{Tensor, WEYL_POWER};
use crate::physics::matter::StressEnergy;
use crate::real::Real;

/// A divergence of up to this many rounding errors of its terms is none.
const ROUNDING: f64 = 100.0;

pub const W: [&str; 3] = ["W_1", "W_2", "W_3"];

/// (LW)_ab, of a W with its index down.
pub fn longitudinal<'g>(metric: &Metric<'g>, w: Vector<'g>) -> Symmetric<'g> {
    metric.trace_free(Symmetric::from_fn(|a, b| {
        metric.derivative_of_covector(w, a, b) + metric.derivative_of_covector(w, b, a)
    }))
}

/// ∇ᵃ(LW)_ab = ΔW_b + ⅓ ∇_b ∇·W + R_bᶜ W_c, sorted by the derivatives of W. Each of those then has one short
/// coefficient, where the divergence as it stands would repeat its whole length for each.
pub fn vector_laplacian<'g>(metric: &Metric<'g>, w: Vector<'g>) -> Vector<'g> {
    let (graph, slopes) = (w[0].graph, w.map(|component| metric.gradient(component)));
    let of_constant = AXES.map(|axis| {
        metric.divergence(metric.derivative(longitudinal(metric, axis.map(|x| graph.number(x)))))
    });
    let contracted = metric.christoffel.map(|symbols| metric.trace(symbols));
    [0, 1, 2].map(|b| {
        let from_component = |e: usize| {
            let turning = metric.raise(metric.christoffel[e].row(b));
            let of_slope = |a: usize| metric.gradient(metric.inverse[(a, e)])[b] / 3.0 - 2.0 * turning[a];
            let second = sum(|a| metric.inverse[(a, e)] * metric.second(w[e], a, b));
            (second - contracted[e] * slopes[e][b]) / 3.0
                + dot([0, 1, 2].map(of_slope), slopes[e])
                + of_constant[e][b] * w[e]
        };
        metric.laplacian(w[b]) + sum(from_component)
    })
}

/// The residual for a constant k.
pub fn inside<'a, T>(formulas: &Formulas<'a, T>, w: Vector<'a>) -> Vector<'a> {
    let (metric, current) = (formulas.metric, StressEnergy::of(formulas).current);
    let linear = vector_laplacian(&metric, w);
    let of_seed = metric.divergence(metric.derivative(metric.trace_free(formulas.seed)));
    [0, 1, 2].map(|b| linear[b] + (of_seed[b] - 2.0 * current[b]))
}

/// The residual on scri or on a hole.
pub fn on_end<'g, T>(
    &Formulas { metric, holds_w, .. }: &Formulas<'g, T>,
    w: Vector<'g>,
    end: End,
) -> Vector<'g> {
    if end == End::Scri || holds_w {
        w.map(|w| -w)
    } else {
        longitudinal(&metric, w).apply(Sphere::new(&metric).n)
    }
}

/// Collective: whether the seed misses the constraint on this patch.
pub fn needs_solve<T: Real>(patch: &dyn Charted<T>) -> bool {
    let graph = Graph::default();
    let formulas = patch.formulas(&graph);
    let divergence = inside(&formulas, [graph.number(0.0); 3]);
    if divergence.iter().all(|component| component.is(0.0)) {
        return false;
    }
    let (metric, weight) = (formulas.metric, formulas.scale.powi(2 * WEYL_POWER + 2));
    let slopes =
        formulas.seed.0.iter().map(|&component| dot(metric.gradient(component), metric.gradient(component)));
    let parts =
        slopes.fold(graph.number(0.0), |sum, square| sum + square) * metric.inverse.contract(metric.inverse);
    let squares = formulas.peaks(&[dot(divergence, divergence) * weight, parts * weight]);
    squares[0].is_infinite() || squares[0] > (ROUNDING * T::EPSILON).powi(2) * squares[1]
}

/// Collective: the equation for the three W_a.
pub fn equation<T: Real>(patch: &dyn Charted<T>) -> Result<Equation<T>> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let w = [(); 3].map(|()| formulas.unknown());
    let unknowns = [0, 1, 2].map(|b| (Unknown { name: W[b], sign: Sign::Any { unit: 0.0 } }, w[b]));
    let condition = |end: End| Some(on_end(&formulas, w, end).into());
    Equation::new(patch, &formulas, &unknowns, inside(&formulas, w).into(), condition)
}

/// Collective: A, given the three W_a one after another, if there are any.
pub fn curvature<T: Real>(patch: &dyn Charted<T>, w: Option<&[T]>) -> Tensor<T> {
    let (graph, len) = (Graph::default(), patch.grid().points());
    let mut formulas = patch.formulas(&graph);
    let w = [0, 1, 2].map(|a| w.map_or(graph.number(0.0), |w| formulas.field(&w[a * len..][..len])));
    let (metric, mut a) = (formulas.metric, Tensor::default());
    let sum = metric.trace_free(formulas.seed) + longitudinal(&metric, w);
    formulas.fill(vec![(&mut a, (sum * formulas.scale.powi(WEYL_POWER)).0.into())]);
    a
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::expr::at_points;
    use crate::geometry::chart::Chart;
    use crate::spectral::Axis;

    #[test]
    fn the_vector_laplacian_is_the_divergence_of_the_longitudinal_tensor() {
        let graph = Graph::default();
        let [u, v, w] = Axis::ALL.map(|axis| graph.coordinate(axis));
        let wave = |n: usize| (u * (n as f64 + 1.0) + v * w * (2.0 - n as f64) + v).sin_cos().0;
        let h = Symmetric::from_fn(|a, b| 0.2 * wave(a + 2 * b) + f64::from(a == b));
        let (metric, covector) = (Metric::new(h, Chart::Slab { height: v }), [7, 8, 9].map(wave));
        let plain = metric.divergence(metric.derivative(longitudinal(&metric, covector)));
        let values = at_points(&[plain, vector_laplacian(&metric, covector)].concat(), &[[0.3, -0.4, 1.1]]);
        for b in 0..3 {
            assert!((values[b][0] / values[3 + b][0] - 1.0_f64).abs() < 1e-12, "{values:?}");
        }
    }
}
