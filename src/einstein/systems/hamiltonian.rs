//! The Hamiltonian constraint. With Ω = ω φ⁻² and A² = A_ab Aᵃᵇ:
//!
//! ```text
//! 4ω² Δφ − 4ω ∇ω·∇φ − (½ω²R + 2ω Δω − 3|∇ω|²) φ = 3k² φ⁵ − ½ω⁶ A² φ⁻⁷
//! ```
//!
//! It degenerates on scri, and takes no boundary condition there.

use crate::atlas::End;
use crate::einstein::fields::conformal::{Tensor, WEYL_POWER};
use crate::elliptic::{Equation, Form};
use crate::error::{Error, Result};
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Formulas, Symmetric, dot};
use crate::real::{Buffer, Real, max_abs};
use crate::spectral::Axis;

/// Collective: the coefficients of an equation, which must be finite.
pub(super) fn coefficients<'a, T: Real>(
    patch: &dyn Charted<T>,
    formulas: &Formulas<'a, T>,
    terms: &[Term<'a>],
) -> Result<Vec<Buffer<T>>> {
    let fields = formulas.evaluate(terms);
    let bad = (fields.iter().filter(|field| max_abs(field).is_infinite()))
        .find_map(|field| field.iter().position(|x| !x.lead().is_finite()));
    patch.grid().team.all_agree(bad.map_or(Ok(fields), |point| {
        let place = patch.describe(point);
        Err(Error::input(format!(
            "the derivatives of omega, of the metric or of the seed are not finite at {place}"
        )))
    }))
}

fn interior<'a, T>(
    &Formulas { omega, metric, k, .. }: &Formulas<'a, T>,
    a: Symmetric<'a>,
    phi: Term<'a>,
) -> Form<'a> {
    let slope = metric.gradient(omega);
    let curvature = 0.5 * omega * metric.trace(metric.ricci()) + 2.0 * metric.laplacian(omega);
    Form {
        powers: vec![
            (5, 3.0 * k * k),
            (1, omega * curvature - 3.0 * metric.inner(slope, slope)),
            (-7, -0.5 * omega.powi(6) * metric.square(a)),
        ],
        linear: 4.0 * omega * omega * metric.laplacian(phi)
            - 4.0 * omega * metric.inner(slope, metric.gradient(phi)),
    }
}

/// On the sphere of a hole, with the unit normal n out of it and H = ∇·n, φ³ times
///
/// ```text
/// ΩH − 2 nᵃΩ_a = 0                          for a throat
/// ΩH − 2 nᵃΩ_a + 2k − Ω³ A_ab nᵃnᵇ = 0      for a horizon
/// ```
fn on_hole<'a, T>(
    &Formulas { omega, metric, k, .. }: &Formulas<'a, T>,
    a: Symmetric<'a>,
    phi: Term<'a>,
    end: End,
) -> Form<'a> {
    let level = omega.graph.coordinate(Axis::V);
    let inverse = 1.0 / metric.inner(metric.gradient(level), metric.gradient(level)).sqrt();
    let n = metric.raise(metric.gradient(level)).map(|component| component * inverse);
    let bending = (metric.laplacian(level) - dot(metric.hessian(level).apply(n), n)) * inverse;
    let mut powers = vec![(1, 2.0 * dot(n, metric.gradient(omega)) - omega * bending)];
    if end == End::Horizon {
        powers.extend([(3, -2.0 * k), (-3, omega.powi(3) * dot(a.apply(n), n))]);
    }
    Form { powers, linear: 4.0 * omega * dot(n, metric.gradient(phi)) }
}

/// Collective.
pub fn equation<T: Real>(patch: &dyn Charted<T>, a: &Tensor<T>) -> Result<Equation<T>> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let (a, phi) = (Symmetric(formulas.bind(a, WEYL_POWER)), formulas.unknown());
    let mut form = interior(&formulas, a, phi);
    for (index, end) in patch.ends().into_iter().enumerate() {
        form = match end {
            End::Scri | End::Centre => form,
            End::Overlap => form.except(formulas.on_end(index), Form::vanishing(&graph)),
            End::Throat | End::Horizon => {
                form.except(formulas.on_end(index), on_hole(&formulas, a, phi, end))
            }
        };
    }
    Equation::new(patch.grid(), &[phi], vec![form], |terms| coefficients(patch, &formulas, terms))
}

/// Collective: a first φ, which is exact on scri.
pub fn guess<T: Real>(patch: &dyn Charted<T>) -> Buffer<T> {
    let graph = Graph::default();
    let formulas = patch.formulas(&graph);
    formulas.evaluate(&[(patch.guess(&formulas).sqrt() / formulas.k).sqrt()]).remove(0)
}
