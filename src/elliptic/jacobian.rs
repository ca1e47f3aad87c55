//! The matrix-free spectral Jacobian, Jx = Dx − Σ a_α ∂^α x, in float64.

use super::equation::{Equation, Linearised};
use super::system::System;
use crate::grid::Derivatives;
use crate::real::{LANES, Number, Real, prefetch, vectorised};

/// How many points ahead the coefficients are fetched.
const AHEAD: usize = 256;

pub struct Jacobian<'a, T: Real> {
    pub(super) system: &'a System<T>,
    /// For each patch.
    pub(super) derivatives: Vec<Derivatives<f64>>,
}

impl<'a, T: Real> Jacobian<'a, T> {
    pub fn new(system: &'a System<T>) -> Self {
        let derivatives = |equation: &Equation<T>| {
            let wanted: Vec<_> = equation.couplings.iter().map(|at| (at.column, at.orders)).collect();
            Derivatives::new(&equation.grid, &wanted, &[])
        };
        Self { system, derivatives: system.equations.iter().map(derivatives).collect() }
    }

    /// Collective. Each derivative is used while it is still in the cache, in one pass over the rest.
    pub fn apply(&mut self, linearised: &[Linearised], x: &[f64], product: &mut [f64]) {
        let (system, components) = (self.system, 0..self.system.components());
        let inputs =
            |patch: usize| components.clone().map(|component| &x[system.block(patch, component)]).collect();
        let inputs: Vec<Vec<&[f64]>> = (0..system.equations.len()).map(inputs).collect();
        Derivatives::prepare(&mut self.derivatives, &inputs);
        for (patch, (equation, derivatives)) in system.equations.iter().zip(&mut self.derivatives).enumerate()
        {
            let (inputs, len, at_x) = (&inputs[patch], equation.grid.points(), &linearised[patch]);
            let couplings: Vec<_> =
                equation.couplings.iter().map(|&at| (at, equation.coefficient(at, at_x))).collect();
            let own = &mut product[system.block(patch, 0).start..][..components.len() * len];
            let (mut rows, diagonal) = (own.chunks_mut(len.max(1)).collect::<Vec<_>>(), &at_x.diagonal[..]);
            derivatives.each_prepared_chunk(
                inputs,
                &mut rows,
                couplings.len(),
                |(): &mut (), chunk, rows| {
                    let points = || chunk.points.clone();
                    for (row, product) in rows.iter_mut().enumerate() {
                        let terms: Vec<[&[f64]; 2]> = (couplings.iter().filter(|(at, _)| at.row == row))
                            .map(|(at, a)| [&a[points()], chunk.get((at.column, at.orders))])
                            .collect();
                        combine(&terms, &diagonal[row * len..][points()], &inputs[row][points()], product);
                    }
                },
            );
            for component in components.clone() {
                for (point, value) in system.supplied([patch, component], x, |_| true) {
                    product[point] -= value;
                }
            }
        }
    }
}

/// `terms` are the a_α with the ∂^α x.
fn combine(terms: &[[&[f64]; 2]], diagonal: &[f64], x: &[f64], product: &mut [f64]) {
    vectorised!(simd => for start in (0..x.len()).step_by(LANES) {
        prefetch(diagonal, start + AHEAD, LANES);
        prefetch(product, start + AHEAD, LANES);
        let mut sum = f64::read_some(simd, &diagonal[start..]) * f64::read_some(simd, &x[start..]);
        for [a, partial] in terms {
            prefetch(a, start + AHEAD, LANES);
            sum = sum.minus_product(f64::read_some(simd, &a[start..]), f64::read_some(simd, &partial[start..]));
        }
        f64::write_some(sum, &mut product[start..]);
    });
}
