//! The tridiagonal systems of sixteen rows, solved side by side in vector lanes.

use crate::real::vectorised;

pub const GROUP: usize = 16;

/// One position of all the rows.
pub type Across = [f32; GROUP];

/// LU factors without pivoting: for each position, the multiplier, 1/pivot and upper/pivot.
pub struct Tridiagonals(Vec<[Across; 3]>);

impl Tridiagonals {
    /// `bands(lane, k)` gives the lower, main and upper entry. Spare lanes are left zero.
    pub fn factor(rows: usize, len: usize, bands: impl Fn(usize, usize) -> [f64; 3]) -> Self {
        let mut factors = vec![[[0.0; GROUP]; 3]; len];
        let mut previous = [[0.0; 2]; GROUP];
        for (k, [multipliers, inverses, uppers]) in factors.iter_mut().enumerate() {
            for (lane, [inverse, ratio]) in previous[..rows].iter_mut().enumerate() {
                let [lower, main, upper] = bands(lane, k);
                multipliers[lane] = (lower * *inverse) as f32;
                *inverse = 1.0 / (main - lower * *ratio);
                *ratio = upper * *inverse;
                (inverses[lane], uppers[lane]) = (*inverse as f32, *ratio as f32);
            }
        }
        Self(factors)
    }

    /// Replaces right-hand sides by solutions.
    pub fn solve(&self, values: &mut [Across]) {
        vectorised!(_simd => {
            let mut last = [0.0; GROUP];
            for (value, [multipliers, ..]) in values.iter_mut().zip(&self.0) {
                for lane in 0..GROUP {
                    last[lane] = value[lane] - multipliers[lane] * last[lane];
                }
                *value = last;
            }
            for (value, [_, inverses, uppers]) in values.iter_mut().zip(&self.0).rev() {
                for lane in 0..GROUP {
                    last[lane] = value[lane] * inverses[lane] - uppers[lane] * last[lane];
                }
                *value = last;
            }
        });
    }
}
