//! The Hamiltonian constraint. With Ω = ω φ⁻² and A² = A_ab Aᵃᵇ:
//!
//! ```text
//! 4ω² Δφ − 4ω ∇ω·∇φ − (½ω² (R − ρ₂) + 2ω Δω − 3|∇ω|²) φ = (3k² − Λ) φ⁵ − ½ω⁶ (A² + ρ₆) φ⁻⁷
//! ```
//!
//! Here 16πρ = Ω²ρ₂ + Ω⁶ρ₆. It degenerates on scri, and takes no boundary condition there.

use crate::atlas::End;
use crate::elliptic::{Equation, Sign, Unknown};
use crate::error::Result;
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Formulas, Symmetric, dot};
use crate::physics::conditions::surface::Sphere;
use crate::physics::fields::conformal::{Tensor, WEYL_POWER};
use crate::physics::matter::StressEnergy;
use crate::real::{Buffer, Real};

pub const PHI: Unknown = Unknown { name: "phi", sign: Sign::Guarded };

/// The residual, given A².
pub fn inside<'a, T>(formulas: &Formulas<'a, T>, square: Term<'a>, phi: Term<'a>) -> Term<'a> {
    let &Formulas { omega, metric, k, sources, .. } = formulas;
    let (slope, [static_energy, kinetic_energy]) =
        (metric.gradient(omega), StressEnergy::of(formulas).density);
    let curvature =
        0.5 * omega * (metric.trace(metric.ricci()) - static_energy) + 2.0 * metric.laplacian(omega);
    4.0 * omega * omega * metric.laplacian(phi)
        - 4.0 * omega * metric.inner(slope, metric.gradient(phi))
        - (omega * curvature - 3.0 * metric.inner(slope, slope)) * phi
        - (3.0 * k * k - sources.cosmological_constant) * phi.powi(5)
        + 0.5 * omega.powi(6) * (square + kinetic_energy) * phi.powi(-7)
}

/// On the sphere of a hole, with the unit normal n out of it and H = ∇·n, a multiple of
///
/// ```text
/// ΩH − 2 nᵃΩ_a = 0                          for a throat
/// ΩH − 2 nᵃΩ_a + 2k − Ω³ A_ab nᵃnᵇ = 0      for a horizon
/// nᵃ∂_a(Ω^(−1/2) − Σ μ/2d) = 0              for a puncture
/// ```
///
/// `along` is A_ab nᵃnᵇ.
pub fn on_hole<'a, T>(formulas: &Formulas<'a, T>, along: Term<'a>, phi: Term<'a>, end: End) -> Term<'a> {
    let (&Formulas { omega, metric, k, .. }, Sphere { n, mean_curvature }) =
        (formulas, Sphere::new(&formulas.metric));
    let throat = 4.0 * omega * dot(n, metric.gradient(phi))
        + (omega * mean_curvature - 2.0 * dot(n, metric.gradient(omega))) * phi;
    match end {
        End::Horizon => throat + 2.0 * k * phi.powi(3) - omega.powi(3) * along * phi.powi(-3),
        End::Puncture => {
            let rest = phi / omega.sqrt() - formulas.singular;
            4.0 * omega * omega.sqrt() * dot(n, metric.gradient(rest))
        }
        _ => throat,
    }
}

/// Collective.
pub fn equation<T: Real>(patch: &dyn Charted<T>, a: &Tensor<T>) -> Result<Equation<T>> {
    let graph = Graph::default();
    let mut formulas = patch.formulas(&graph);
    let (a, phi) = (Symmetric(formulas.bind(a, WEYL_POWER)), formulas.unknown());
    let residual = inside(&formulas, formulas.metric.square(a), phi);
    let condition = |end: End| {
        let n = (end != End::Scri).then(|| Sphere::new(&formulas.metric).n)?;
        Some(vec![on_hole(&formulas, dot(a.apply(n), n), phi, end)])
    };
    Equation::new(patch, &formulas, &[(PHI, phi)], vec![residual], condition)
}

/// Collective: a first φ, which is exact on each scri that has the K of the outer one.
pub fn guess<T: Real>(patch: &dyn Charted<T>) -> Buffer<T> {
    let graph = Graph::default();
    let formulas = patch.formulas(&graph);
    formulas.evaluate(&[(patch.guess(&formulas).sqrt() / formulas.sources.effective_k).sqrt()]).remove(0)
}
