//! The tridiagonal systems of sixteen rows, solved side by side in vector lanes.

use crate::real::vectorised;

pub const GROUP: usize = 16;

/// One position of all the rows.
pub type Across = [f32; GROUP];

/// LU factors without pivoting: for each position, the multiplier, 1/pivot and upper/pivot.
#[derive(Default)]
pub struct Tridiagonals(Vec<[Across; 3]>);

impl Tridiagonals {
    /// `fill` gives the lower, main and upper band of each of `rows` lanes. Spare lanes are left zero.
    pub fn factor(rows: usize, len: usize, fill: impl Fn(usize, &mut [Vec<f64>; 3])) -> Self {
        let mut factors = vec![[[0.0; GROUP]; 3]; len];
        let mut bands = vec![[vec![0.0; len], vec![0.0; len], vec![0.0; len]]; rows];
        bands.iter_mut().enumerate().for_each(|(lane, bands)| fill(lane, bands));
        let mut previous = [[0.0; 2]; GROUP];
        for (k, [multipliers, inverses, uppers]) in factors.iter_mut().enumerate() {
            for (lane, ([inverse, ratio], [lower, main, upper])) in
                previous.iter_mut().zip(&bands).enumerate()
            {
                multipliers[lane] = (lower[k] * *inverse) as f32;
                *inverse = 1.0 / (main[k] - lower[k] * *ratio);
                *ratio = upper[k] * *inverse;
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
