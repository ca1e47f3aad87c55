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
        for (patch, (equation, derivatives)) in system.equations.iter().zip(&mut self.derivatives).enumerate()
        {
            let inputs: Vec<&[f64]> =
                components.clone().map(|component| &x[system.block(patch, component)]).collect();
            derivatives.fill_whole(&inputs);
            for points in derivatives.chunks() {
                derivatives.fill_chunk(&inputs, points.clone());
                for row in components.clone() {
                    let terms: Vec<[&[f64]; 2]> = (equation.couplings.iter())
                        .filter(|at| at.row == row)
                        .map(|&at| {
                            let partial = derivatives.get(&inputs, (at.column, at.orders), points.clone());
                            [&equation.coefficient(at, &linearised[patch])[points.clone()], partial]
                        })
                        .collect();
                    let start = system.block(patch, row).start;
                    let span = start + points.start..start + points.end;
                    let diagonal =
                        &linearised[patch].diagonal[row * equation.grid.points()..][points.clone()];
                    combine(&terms, diagonal, &x[span.clone()], &mut product[span]);
                }
            }
            for component in components.clone() {
                let supplied = system.supplied([patch, component], x, |_| true);
                system
                    .on_edge(patch, component)
                    .zip(supplied)
                    .for_each(|(point, value)| product[point] -= value);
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
