//! What matter adds to the conformal constraints.
//!
//! Its part of the physical Schouten tensor is Ω² m, with m_ab = 4π (S_ab^TF + ρ h_ab/3Ω²)/Ω² and m_a = 4π S_a/Ω³.
//! The sources of the Bianchi identities are the physical Cotton tensor over Ω:
//!
//! ```text
//! j_abc = Ω (∇_a m_bc + m_a χ_bc) + 3 Ω_a m_bc + h_bc (m_ad Ωᵈ + k m_a) − (a ↔ b)
//! j_ab  = Ω (∇_a m_b − χ_aᶜ m_bc) + 3 Ω_a m_b − (a ↔ b)
//! ```

use super::stress_energy::StressEnergy;
use crate::expr::Term;
use crate::geometry::{Formulas, Symmetric, Vector, dot};

/// The sources of the constraints.
#[derive(Clone, Copy)]
pub struct Currents<'g> {
    /// m_ab.
    pub schouten: Symmetric<'g>,
    /// m_a.
    pub flux: Vector<'g>,
    /// j_abc before a and b are exchanged, indexed by a.
    pub cotton: [Symmetric<'g>; 3],
    /// hᵇᶜ j_abc.
    pub electric: Vector<'g>,
    /// −½ ε_a^{bc} j_bc.
    pub magnetic: Vector<'g>,
}

impl<'g> Currents<'g> {
    /// Given Ω, Ω_a and χ. `on_scri` is 1 there and 0 elsewhere.
    pub fn new<T>(
        formulas: &Formulas<'g, T>,
        factor: Term<'g>,
        gradient: Vector<'g>,
        chi: Symmetric<'g>,
        on_scri: Term<'g>,
    ) -> Self {
        let &Formulas { metric, k, .. } = formulas;
        let (raised, flux) = (metric.raise(gradient), StressEnergy::of(formulas).current);
        // Where it is differentiated, m has the factor Ω and needs no limit. Elsewhere l'Hôpital's rule gives one.
        let inside = |f: Term<'g>| f / (factor + on_scri);
        let limit = |f: Term<'g>| {
            dot(metric.gradient(f), raised) * (on_scri / (dot(gradient, raised) + (1.0 - on_scri)))
        };
        let schouten = StressEnergy::schouten(formulas, factor, |f| inside(f) + limit(f));
        let slopes = metric.derivative(StressEnergy::schouten(formulas, factor, inside));
        let along = schouten.apply(raised);
        let spatial = |a: usize| {
            (slopes[a] + chi * flux[a]) * factor
                + schouten * (3.0 * gradient[a])
                + metric.h * (along[a] + k * flux[a])
        };
        let mixed = |a: usize, b: usize| {
            factor * (metric.derivative_of_covector(flux, a, b) - metric.product(chi, schouten, a, b))
                + 3.0 * gradient[a] * flux[b]
        };
        let cotton = [0, 1, 2].map(spatial);
        let divergence = metric.divergence(cotton);
        Self {
            schouten,
            flux,
            cotton,
            electric: [0, 1, 2].map(|a| metric.trace(cotton[a]) - divergence[a]),
            magnetic: metric.dual(mixed).map(|component| -component),
        }
    }
}
