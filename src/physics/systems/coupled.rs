//! Both constraints as one system for φ and W, which a varying k makes them:
//!
//! ```text
//! ∇ᵃA_ab = 2 φ⁶ ∇_b k/ω³ + 8π S_b/Ω³        A = seed^TF + LW
//! ```
//!
//! with the Hamiltonian constraint for that A, and the conditions of both.

use super::hamiltonian;
use super::hamiltonian::PHI;
use super::momentum;
use super::momentum::W;
use crate::atlas::End;
use crate::elliptic::{Equation, Sign, Unknown};
use crate::error::Result;
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Metric, Symmetric, dot, sum};
use crate::physics::conditions::surface::Sphere;
use crate::real::Real;

/// Whether k varies.
pub fn is_needed<T: Real>(patch: &dyn Charted<T>) -> bool {
    patch.formulas(&Graph::default()).k.value().is_none()
}

/// Collective: the size of a W whose Ω²A is as large as the curvature of the patch, which is √h/Ω².
/// The W of a seed that is nearly right is judged against this.
pub fn unit<T: Real>(patch: &dyn Charted<T>) -> f64 {
    let graph = Graph::default();
    let formulas = patch.formulas(&graph);
    let square = (formulas.sources.effective_k * formulas.omega).powi(2) / patch.guess(&formulas);
    1.0 / formulas.peaks(&[square / (sum(|a| formulas.metric.h[(a, a)]) / 3.0).sqrt()])[0]
}

/// t_ab tᵃᵇ as a sum of six squares, in an orthogonal frame. Each product of two sums that hold W
/// takes a field for each of their coefficients, and this form has the fewest.
fn square<'g>(metric: &Metric<'g>, t: Symmetric<'g>) -> Term<'g> {
    let (g, h) = (metric.inverse, metric.h);
    let [zero, one] = [0.0, 1.0].map(|number| t.0[0].graph.number(number));
    let frame = [
        [one, g[(0, 1)] / g[(0, 0)], g[(0, 2)] / g[(0, 0)]],
        [zero, one, -h[(1, 2)] / h[(2, 2)]],
        [zero, zero, one],
    ];
    let weights = [g[(0, 0)], h[(2, 2)] / h.cofactors()[(0, 0)], 1.0 / h[(2, 2)]];
    let squares = Symmetric::from_fn(|a, b| dot(t.apply(frame[a]), frame[b]).powi(2));
    Symmetric::from_fn(|a, b| weights[a] * weights[b]).contract(squares)
}

/// Collective: the unknowns are φ and the three W_a, whose size is `unit`.
pub fn equation<T: Real>(patch: &dyn Charted<T>, unit: f64) -> Result<Equation<T>> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let (metric, phi, w) = (formulas.metric, formulas.unknown(), [(); 3].map(|()| formulas.unknown()));
    let a = metric.trace_free(formulas.seed) + momentum::longitudinal(&metric, w);
    // The quotient is 0/0 on scri, where W = 0 takes the place of this equation.
    let slope = metric.gradient(formulas.k).map(|component| component / formulas.omega.powi(3));
    let balance = momentum::inside(&formulas, w);

    let mut unknowns = vec![(PHI, phi)];
    unknowns.extend((0..3).map(|b| (Unknown { name: W[b], sign: Sign::Any { unit } }, w[b])));
    let mut inside = vec![hamiltonian::inside(&formulas, square(&metric, a), phi)];
    inside.extend((0..3).map(|b| balance[b] - 2.0 * slope[b] * phi.powi(6)));
    let on_scri = inside[0];
    let condition = |end: End| {
        let for_phi = match end {
            End::Scri => on_scri,
            _ => {
                let n = Sphere::new(&metric).n;
                hamiltonian::on_hole(&formulas, dot(a.apply(n), n), phi, end)
            }
        };
        Some([for_phi].into_iter().chain(momentum::on_end(&formulas, w, end)).collect())
    };
    Equation::new(patch, &formulas, &unknowns, inside, condition)
}
