//! The fields that follow from stored ones, point by point.
//!
//! ```text
//! L_ab = Φ_ab + (R − Ω⁴ A_ab Aᵃᵇ) h_ab/12        γ_ab = h_ab/Ω²        K_ab = −Ω A_ab − k h_ab/Ω²
//! ```
//!
//! The trace of L follows from Gauss's equation alone, so it holds with any source. In a ball
//! Ω = ω/φ², whose parts vary by fewer orders than it does, and ω is known in closed form.

use super::jet::Jet;
use super::local::Local;
use crate::schema::field::Quantity::*;
use crate::schema::field::{Field, Quantity};

impl<const N: usize> Local<'_, N> {
    /// A_ab. In a curved h, interpolation leaves it a trace, which evolution codes do not bear.
    fn trace_free_a(&self, component: usize) -> Jet<N> {
        if self.setting.ball.is_none() || !self.setting.holds(A) {
            return self.get(A.component(component));
        }
        self.known.trace_free_a.get_or_init(|| self.tensor(A).trace_free(self.tensor(Metric))).0[component]
    }

    /// R − Ω⁴ A_ab Aᵃᵇ.
    fn schouten_trace(&self) -> Jet<N> {
        if !self.setting.holds(A) {
            return self.get(Curvature);
        }
        let inverse = self.tensor(Metric).inverse();
        self.get(Curvature)
            - self.field(Omega.into()).powi(4) * inverse.contract(self.tensor(A).squared_in(inverse))
    }

    pub fn field(&self, field: Field) -> Jet<N> {
        let (setting, component) = (self.setting, field.component);
        let same = |quantity: Quantity| self.get(quantity.component(component));
        let scalar = |quantity: Quantity| self.field(quantity.into());
        match (field.quantity, &setting.ball) {
            (MeanCurvature, _) if !setting.holds(MeanCurvature) => Jet::constant(setting.mean_curvature),
            (Schouten, _) => same(Phi) + self.schouten_trace() * same(Metric) / 12.0,
            (PhysicalMetric, _) => same(Metric) / scalar(SharpOmega).powi(2),
            (PhysicalCurvature, _) => {
                let (omega, k) = (scalar(SharpOmega), scalar(MeanCurvature) / 3.0);
                -(omega * self.trace_free_a(component) + k * same(Metric) / omega.powi(2))
            }
            (Boundary, Some(ball)) => self.gap(ball) * self.inner_gaps() * (0.5 * ball.radius.hi),
            (Omega | SharpOmega, Some(_)) => scalar(Boundary) / self.get(Unknown).powi(2),
            (Lapse, Some(ball)) => self.rescaled_lapse(ball) / self.background(ball),
            (Alpha, Some(ball)) => self.alpha(ball),
            (Shift, Some(ball)) => self.shift(ball, component),
            (EmptyOmega, Some(ball)) => self.background(ball),
            (Z4cChi, _) => self.chi(),
            (Z4cMetric, _) => self.conformal_metric(component),
            (Z4cA, Some(ball)) => -(self.curvature_weight(ball) * self.trace_free_a(component)),
            (Z4cK, _) => -scalar(MeanCurvature),
            (Z4cLapse, Some(ball)) => self.rescaled_lapse(ball),
            _ => self.get(field),
        }
    }
}
