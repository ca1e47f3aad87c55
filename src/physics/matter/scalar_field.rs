//! A massless scalar field ψ, whose physical normal derivative is Ω³P.

use crate::expr::Term;
use crate::geometry::{Formulas, Metric, Symmetric, Vector};
use crate::real::Dd;

#[derive(Clone, Copy)]
pub struct ScalarField<'g> {
    metric: Metric<'g>,
    /// ∇_aψ.
    slope: Vector<'g>,
    /// P.
    momentum: Term<'g>,
    four_pi: Term<'g>,
}

impl<'g> ScalarField<'g> {
    pub fn of<T>(&Formulas { metric, sources, .. }: &Formulas<'g, T>) -> Self {
        let four_pi = 4.0 * sources.scalar.graph.constant(Dd::PI);
        Self { metric, slope: metric.gradient(sources.scalar), momentum: sources.momentum, four_pi }
    }

    /// 8π |∇ψ|² and 8π P².
    pub fn density(&self) -> [Term<'g>; 2] {
        [self.metric.inner(self.slope, self.slope), self.momentum.powi(2)]
            .map(|square| 2.0 * self.four_pi * square)
    }

    /// 4π P ∇_aψ.
    pub fn current(&self) -> Vector<'g> {
        self.slope.map(|component| self.four_pi * self.momentum * component)
    }

    /// 4π (∇_aψ ∇_bψ)^TF.
    pub fn stress(&self) -> Symmetric<'g> {
        self.metric.trace_free(Symmetric::from_fn(|a, b| self.four_pi * self.slope[a] * self.slope[b]))
    }

    /// The same field with ∇ψ/Ω for ∇ψ, and ΩP for P.
    pub fn weighted(&self, factor: Term<'g>, over_factor: impl Fn(Term<'g>) -> Term<'g>) -> Self {
        Self { slope: self.slope.map(over_factor), momentum: factor * self.momentum, ..*self }
    }
}
