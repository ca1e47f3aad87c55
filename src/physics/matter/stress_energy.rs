//! The energy density ρ, the momentum density S_a and the stress S_ab of all matter, scaled to be finite on scri.

use super::scalar_field::ScalarField;
use crate::expr::Term;
use crate::geometry::{Formulas, Symmetric, Vector};

/// In vacuum every term is 0.
#[derive(Clone, Copy)]
pub struct StressEnergy<'g> {
    /// ρ₂ and ρ₆ in 16πρ = Ω²ρ₂ + Ω⁶ρ₆.
    pub density: [Term<'g>; 2],
    /// 4π S_a/Ω³, with the sign of ∇ᵃA_ab.
    pub current: Vector<'g>,
    /// 4π S_ab^TF.
    pub stress: Symmetric<'g>,
}

impl<'g> StressEnergy<'g> {
    pub fn of<T>(formulas: &Formulas<'g, T>) -> Self {
        let field = ScalarField::of(formulas);
        Self { density: field.density(), current: field.current(), stress: field.stress() }
    }

    /// m_ab = 4π (S_ab^TF + ρ h_ab/3Ω²)/Ω². `over_factor` divides a term that vanishes on scri by Ω.
    pub(super) fn schouten<T>(
        formulas: &Formulas<'g, T>,
        factor: Term<'g>,
        over_factor: impl Fn(Term<'g>) -> Term<'g>,
    ) -> Symmetric<'g> {
        let field = ScalarField::of(formulas).weighted(factor, over_factor);
        let [first, second] = field.density();
        field.stress() + formulas.metric.h * ((first + second) / 12.0)
    }
}
