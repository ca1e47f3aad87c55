//! Broyden's method for as many parameters as misfits, where each evaluation is a solve.
//!
//! It keeps its Jacobian from one grid to the next, and knows nothing of what is fitted. A round need not measure
//! every misfit: each row learns from the way since it was last measured, and is foreseen in between.

use nalgebra::{DMatrix, DVector};

/// The largest step in any parameter. They are logarithms, velocities and χ, for which this is far.
const STRIDE: f64 = 0.7;
/// A smaller change of the misfits is too near their rounding to learn from.
const LEAST_CHANGE: f64 = 1e-10;

#[derive(Clone)]
pub struct Broyden {
    jacobian: DMatrix<f64>,
    /// The sum of all steps.
    pub position: DVector<f64>,
    /// For each row, where it was last measured on these grids, and its value there.
    known: Vec<Option<(DVector<f64>, f64)>>,
}

impl Broyden {
    pub fn new(count: usize) -> Self {
        Self {
            jacobian: DMatrix::identity(count, count),
            position: DVector::zeros(count),
            known: vec![None; count],
        }
    }

    /// Starts a row afresh, with a guess of its slope by each parameter.
    pub fn set_row(&mut self, row: usize, slope: impl Fn(usize) -> f64) {
        (0..self.known.len()).for_each(|column| self.jacobian[(row, column)] = slope(column));
        self.known[row] = None;
    }

    /// The next misfits differ from the last by more than the steps between them.
    pub fn forget(&mut self) {
        self.known.fill(None);
    }

    /// Each misfit as it should be now; 0 if it has not been measured.
    fn foreseen(&self) -> DVector<f64> {
        DVector::from_fn(self.known.len(), |row, _| match &self.known[row] {
            Some((there, value)) => value + self.jacobian.row(row).tr_dot(&(&self.position - there)),
            None => 0.0,
        })
    }

    /// Takes in the misfits that were measured at the present position.
    pub fn learn(&mut self, misfits: &[Option<f64>]) {
        let foreseen = self.foreseen();
        for (row, misfit) in misfits.iter().enumerate() {
            let Some(misfit) = *misfit else { continue };
            let Some((there, _)) = self.known[row].replace((self.position.clone(), misfit)) else { continue };
            let way = &self.position - there;
            let change = way.transpose() * ((misfit - foreseen[row]) / way.norm_squared());
            let own = self.jacobian[(row, row)];
            // Each misfit keeps the sense in which its own parameter moves it.
            if way.amax() > LEAST_CHANGE && (own + change[row]) * own > 0.0 {
                let mut slopes = self.jacobian.row_mut(row);
                slopes += change;
            }
        }
    }

    /// The change of the parameters that should remove the misfits.
    pub fn step(&self) -> DVector<f64> {
        let wanted = -self.foreseen();
        if wanted.is_empty() {
            return wanted;
        }
        let step = self.jacobian.clone().lu().solve(&wanted);
        let step = step.unwrap_or_else(|| wanted.component_div(&self.jacobian.diagonal()));
        &step * (STRIDE / step.amax()).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_a_root_even_if_one_misfit_is_seldom_measured() {
        for (every, rounds) in [(1, 9), (3, 22)] {
            let mut broyden = Broyden::new(2);
            for round in 0..rounds {
                let (x, y) = (broyden.position[0], broyden.position[1]);
                let second = 1.5 * (y - 0.5) + 0.2 * (x - 2_f64.ln());
                broyden
                    .learn(&[Some(x.exp() - 2.0 + 0.3 * (y - 0.5)), (round % every == 0).then_some(second)]);
                broyden.position += broyden.step();
            }
            let error = (broyden.position[0] - 2_f64.ln()).hypot(broyden.position[1] - 0.5);
            assert!(error < 1e-8, "{error:e} when measured every {every} rounds");
        }
    }
}
