//! Broyden's method for any parameters and as many targets, where each evaluation is a solve.
//!
//! It keeps its Jacobian from one grid to the next, and knows nothing of what is fitted.

use crate::real::max_abs;
use nalgebra::{DMatrix, DVector};

/// The largest step in any parameter.
const STRIDE: f64 = 0.7;
/// So many rounds without halving the misfit are a stall.
const PATIENCE: usize = 6;
/// A smaller change of the misfits is too near their rounding to learn from.
const LEAST_CHANGE: f64 = 1e-10;
/// No step is expected to leave less of the misfit than this, whatever the last one did.
const BEST_GAIN: f64 = 0.02;

#[derive(Clone)]
pub struct Fitter {
    /// d target/d parameter.
    slopes: DMatrix<f64>,
    /// The last step on this grid, and the misfits before it.
    last: Option<[DVector<f64>; 2]>,
    /// The least misfit on this grid, and the rounds since it was halved.
    best: (f64, usize),
    /// The part of the misfit that the last step left.
    gain: f64,
}

impl Fitter {
    /// With a first guess of the slope of each target by each parameter.
    pub fn new(count: usize, slope: impl Fn(usize, usize) -> f64) -> Self {
        Self { slopes: DMatrix::from_fn(count, count, slope), last: None, best: (f64::MAX, 0), gain: 1.0 }
    }

    /// The next misfits are of another grid, and their difference from the last is not that of a step.
    pub fn begin(&mut self) {
        (self.last, self.best) = (None, (f64::MAX, 0));
    }

    /// What the next step should leave of a misfit.
    pub fn gain(&self) -> f64 {
        self.gain.max(BEST_GAIN)
    }

    pub fn has_stalled(&self) -> bool {
        self.best.1 >= if self.best.0 < LEAST_CHANGE { 1 } else { PATIENCE }
    }

    /// Takes in the misfits after the last step.
    pub fn learn(&mut self, misfits: &[f64]) {
        let worst = max_abs(misfits);
        self.best = if worst < self.best.0 / 2.0 { (worst, 0) } else { (self.best.0, self.best.1 + 1) };
        let Some([step, before]) = self.last.take() else { return };
        let change = DVector::from_column_slice(misfits) - &before;
        if change.amax() < LEAST_CHANGE {
            return;
        }
        self.gain = (worst / before.amax()).min(1.0);
        let surprise = (change - &self.slopes * &step) / step.norm_squared();
        for (n, mut row) in self.slopes.row_iter_mut().enumerate() {
            // Each target keeps the sense in which its own parameter moves it.
            if (row[n] + surprise[n] * step[n]) * row[n] > 0.0 {
                row += surprise[n] * step.transpose();
            }
        }
    }

    /// The change of the parameters that should remove these misfits, times `fraction`.
    pub fn step(&mut self, misfits: &[f64], fraction: f64) -> Vec<f64> {
        let misfits = DVector::from_column_slice(misfits);
        let step = self.slopes.clone().lu().solve(&-&misfits);
        let step = step.unwrap_or_else(|| -misfits.component_div(&self.slopes.diagonal()));
        let step = &step * (fraction * (STRIDE / step.amax()).min(1.0));
        self.last = Some([step.clone(), misfits]);
        step.as_slice().to_vec()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The parameters and the rounds at which it ends.
    fn fit(misfits: impl Fn([f64; 2]) -> [f64; 2]) -> ([f64; 2], usize) {
        let (mut fitter, mut x) = (Fitter::new(2, |row, column| f64::from(row == column)), [0.0; 2]);
        for round in 0..100 {
            fitter.learn(&misfits(x));
            if max_abs(&misfits(x)) < 1e-9 || fitter.has_stalled() {
                return (x, round);
            }
            let step = fitter.step(&misfits(x), 1.0);
            x = [x[0] + step[0], x[1] + step[1]];
        }
        panic!("it neither ended nor stalled")
    }

    #[test]
    fn it_finds_a_root_of_coupled_targets() {
        let (x, rounds) =
            fit(|[x, y]| [x.exp() - 2.0 + 0.3 * (y - 0.5), 2.0 * y - 1.0 + 0.2 * (x - 2_f64.ln())]);
        assert!(
            (x[0] - 2_f64.ln()).abs() < 1e-8 && (x[1] - 0.5).abs() < 1e-8 && rounds <= 10,
            "{x:?} {rounds}"
        );
    }

    #[test]
    fn it_notices_a_target_out_of_reach() {
        assert!(fit(|[x, y]| [x.exp() + 0.01, y]).1 < 20);
    }
}
