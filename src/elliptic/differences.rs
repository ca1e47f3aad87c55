//! For tests: a derived Jacobian against differences of its residual.

use super::jacobian::Jacobian;
use super::system::System;
use super::unknown::Sign;
use crate::real::{Real, larger, max_abs};

/// Collective: the largest relative difference in any block, over central steps of `step`. It takes the
/// guards off the system, since they change J on purpose.
pub fn jacobian_error<T: Real>(system: &mut System<T>, x: &[T], step: f64) -> f64 {
    let unknowns = system.equations.iter_mut().flat_map(|equation| &mut equation.unknowns);
    unknowns.filter(|unknown| unknown.is_positive()).for_each(|unknown| unknown.sign = Sign::Positive);
    let system = &*system;
    let direction: Vec<f64> =
        x.iter().enumerate().map(|(n, x)| x.lead() * (1.0 + 0.1 * (n as f64).sin())).collect();
    let (mut linearised, mut product) = (system.blank(), vec![0.0; x.len()]);
    let [behind, ahead, _] = [-step, step, 0.0].map(|step| {
        let moved: Vec<T> =
            x.iter().zip(&direction).map(|(&x, &slope)| x + T::of(step) * T::of(slope)).collect();
        let mut defect = vec![0.0; x.len()];
        system.linearise(&moved, &mut defect, &mut linearised);
        defect
    });
    Jacobian::new(system).apply(&linearised, &direction, &mut product);
    let of_block = |number: usize| {
        let block = system.block(number / system.components(), number % system.components());
        let misses: Vec<f64> =
            block.clone().map(|n| (behind[n] - ahead[n]) / (2.0 * step) - product[n]).collect();
        system.comm().all_max(max_abs(&misses)) / system.comm().all_max(max_abs(&product[block]))
    };
    (0..system.components() * system.grids().count()).map(of_block).fold(0.0, larger)
}
