//! The fields that follow from stored ones, point by point.
//!
//! ```text
//! L_ab = Φ_ab + (R − Ω⁴ A_ab Aᵃᵇ) h_ab/12        γ_ab = h_ab/Ω²        K_ab = −Ω A_ab − k h_ab/Ω²
//! ```
//!
//! In a ball Ω = ω/φ², whose parts vary by fewer orders than it does.

use super::matrix::Matrix;
use crate::schema::field::Field;
use crate::schema::field::Quantity;
use crate::schema::field::Quantity::*;
use std::cell::OnceCell;

/// What the formulas depend on.
#[derive(Clone, Copy)]
pub struct Formulas {
    pub is_ball: bool,
    pub has_a: bool,
    /// K/3.
    pub k: f64,
}

impl Formulas {
    /// The stored fields that some fields need, each once.
    pub fn inputs(self, fields: &[Field]) -> Vec<Field> {
        let mut inputs = Vec::new();
        fields.iter().for_each(|&field| self.gather(field, &mut inputs));
        inputs
    }

    fn gather(self, field: Field, inputs: &mut Vec<Field>) {
        let same = |quantity: Quantity| quantity.component(field.component);
        let parts = match field.quantity {
            quantity if quantity.vanishes_with_a() && !self.has_a => return,
            Omega | SharpOmega if self.is_ball => &[Boundary.into(), Unknown.into()][..],
            Schouten => &[same(Phi), Curvature.into(), same(Metric)],
            PhysicalMetric => &[SharpOmega.into(), same(Metric)],
            PhysicalCurvature => &[SharpOmega.into(), same(Metric), same(A)],
            _ => return inputs.extend((!inputs.contains(&field)).then_some(field)),
        };
        parts.iter().for_each(|&part| self.gather(part, inputs));
        if field.quantity == Schouten && self.has_a {
            let parts = [Omega, Metric, A].into_iter().flat_map(Quantity::components);
            parts.for_each(|part| self.gather(part, inputs));
        }
    }
}

/// The inputs at some points.
pub struct Columns {
    formulas: Formulas,
    len: usize,
    inputs: Vec<(Field, Vec<f64>)>,
    /// In a ball.
    omega: OnceCell<Vec<f64>>,
    /// R − Ω⁴ A_ab Aᵃᵇ.
    trace: OnceCell<Vec<f64>>,
}

impl Columns {
    pub fn new(formulas: Formulas, len: usize, inputs: Vec<(Field, Vec<f64>)>) -> Self {
        Self { formulas, len, inputs, omega: OnceCell::new(), trace: OnceCell::new() }
    }

    fn each(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.len).map(value).collect()
    }

    fn input(&self, field: impl Into<Field>) -> &[f64] {
        let field = field.into();
        if self.formulas.is_ball && matches!(field.quantity, Omega | SharpOmega) {
            let (omega, phi) = (self.input(Boundary), self.input(Unknown));
            return self.omega.get_or_init(|| self.each(|n| omega[n] / (phi[n] * phi[n])));
        }
        &self.inputs.iter().find(|(input, _)| *input == field).expect("every input has been gathered").1
    }

    fn trace(&self) -> &[f64] {
        let curvature = self.input(Curvature);
        if !self.formulas.has_a {
            return curvature;
        }
        self.trace.get_or_init(|| {
            let [h, a] = [Metric, A].map(|tensor| std::array::from_fn(|c| self.input(tensor.component(c))));
            let omega = self.input(Omega);
            self.each(|n| {
                let [h, a] = [h, a].map(|tensor: [&[f64]; 6]| Matrix::symmetric(tensor.map(|c| c[n])));
                let mixed = h.inverse() * a;
                curvature[n] - omega[n].powi(4) * (mixed * mixed).trace()
            })
        })
    }

    pub fn field(&self, field: Field) -> Vec<f64> {
        let Formulas { has_a, k, .. } = self.formulas;
        let same = |quantity: Quantity| self.input(quantity.component(field.component));
        match field.quantity {
            quantity if quantity.vanishes_with_a() && !has_a => vec![0.0; self.len],
            Schouten => {
                let (phi, trace, h) = (same(Phi), self.trace(), same(Metric));
                self.each(|n| phi[n] + trace[n] * h[n] / 12.0)
            }
            PhysicalMetric => {
                let (omega, h) = (self.input(SharpOmega), same(Metric));
                self.each(|n| h[n] / (omega[n] * omega[n]))
            }
            PhysicalCurvature => {
                let (omega, h, a) = (self.input(SharpOmega), same(Metric), has_a.then(|| same(A)));
                self.each(|n| 0.0 - a.map_or(0.0, |a| omega[n] * a[n]) - k * h[n] / (omega[n] * omega[n]))
            }
            _ => self.input(field).to_vec(),
        }
    }

    /// Ω, where a physical field was asked for.
    pub fn sharp_omega(&self) -> &[f64] {
        self.input(SharpOmega)
    }
}
