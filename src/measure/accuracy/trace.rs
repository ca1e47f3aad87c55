//! The check of an estimate against the solution on a coarser grid.

use super::estimate::Estimate;
use crate::grid::{Grid, resample};
use crate::real::{Buffer, larger};
use crate::spectral::{Axis, FULL_BAND};

/// What is kept of one patch, to compare the next grid with.
#[derive(Clone)]
pub struct Trace {
    pub grid: Grid,
    /// One blend of the judged components.
    pub blend: Vec<f64>,
    pub estimate: Estimate,
}

impl Trace {
    /// Collective: its estimate, raised if the change since a `coarser` grid belies it. That change counts
    /// against the `size` at each point, and as much of it as is `explained` does not count.
    pub fn confirmed(&self, coarser: &Self, size: impl Fn(usize) -> f64, explained: f64) -> Estimate {
        let earlier: Buffer<f64> = resample(&coarser.blend, &coarser.grid, self.grid.size, FULL_BAND);
        let changes =
            earlier.iter().zip(&self.blend).enumerate().map(|(point, (a, b))| (a - b).abs() / size(point));
        let change = self.grid.comm.all_max(changes.fold(0.0, larger)) - explained;
        let (mut estimate, sizes) = (self.estimate, [self.grid.size, coarser.grid.size]);
        estimate.confirm(
            coarser.estimate,
            change,
            Axis::ALL.map(|axis| sizes[0].along(axis) != sizes[1].along(axis)),
        );
        estimate
    }
}
