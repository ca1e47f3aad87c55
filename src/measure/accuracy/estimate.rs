//! An error, split by its causes.

use crate::real::larger;
use crate::spectral::{Axes, Axis};

/// Absolute errors by their cause.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// From too few points along u, v and w.
    pub truncation: [f64; 3],
    /// From rounding, which no grid cures.
    pub rounding: f64,
    /// From what sampled free data leave undetermined.
    pub sampling: f64,
    /// The largest value of the field.
    pub size: f64,
}

impl Estimate {
    pub fn total(self) -> f64 {
        self.truncation.iter().sum::<f64>() + self.rounding + self.sampling
    }

    /// As fractions of the size.
    pub fn relative(self) -> Self {
        let over = |error: f64| if error == 0.0 { 0.0 } else { error / self.size };
        Self {
            truncation: self.truncation.map(over),
            rounding: over(self.rounding),
            sampling: over(self.sampling),
            size: 1.0,
        }
    }

    /// Takes in the `change` of the field since a grid that was coarser along `axes`.
    ///
    /// The change is the error of that grid. Whatever the estimates miss, their ratio still tells
    /// how much of it is left.
    pub fn confirm(&mut self, coarser: Self, change: f64, axes: Axes) {
        let left = (change - 8.0 * self.rounding) * (2.0 * self.total() / coarser.total()).min(1.0);
        let share = (left - self.total()).max(0.0) / axes.iter().filter(|&&is_finer| is_finer).count() as f64;
        (0..3).filter(|&a| axes[a]).for_each(|a| self.truncation[a] += share);
    }

    /// The larger of each part.
    pub fn worst(self, other: Self) -> Self {
        Self {
            truncation: [0, 1, 2].map(|a| larger(self.truncation[a], other.truncation[a])),
            rounding: larger(self.rounding, other.rounding),
            sampling: larger(self.sampling, other.sampling),
            size: larger(self.size, other.size),
        }
    }
}

/// The axes whose truncation error keeps the estimate above the tolerance.
pub fn axes_to_refine(estimate: Estimate, tolerance: f64) -> Vec<Axis> {
    let (allowed, unavoidable) = (tolerance * estimate.size, estimate.rounding + estimate.sampling);
    let matters = |axis: &Axis| estimate.truncation[*axis as usize] > (allowed / 4.0).max(unavoidable / 4.0);
    if estimate.total() > allowed { Axis::ALL.into_iter().filter(matters).collect() } else { Vec::new() }
}
