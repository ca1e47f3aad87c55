//! What the loop over grids asks of a shape. Sizes come as a list: one for each patch, or one for all regions of a slab.

use crate::error::{Error, Result};
use crate::measure::accuracy::Trace;
use crate::real::Real;
use crate::schema::Summary;
use crate::solve::{Run, Unknowns};
use crate::spectral::GridSize;

/// The solution on one set of grids, with the data that follow from it.
pub trait Judged {
    fn relative_error(&self) -> f64;
    fn traces(&self) -> Vec<Trace>;
    /// Collective: raises the estimates where the change from coarser grids belies them.
    fn compare(&mut self, coarser: &[Trace]);
    fn unknowns(&self) -> &Unknowns;
}

/// All its methods that take the run are collective.
pub trait Shape: Sized {
    type Attempt: Judged;

    /// Checks the problem. It gives the user's grids or the first automatic ones, and the guess of `--start`.
    fn lay_out(run: &Run<'_>) -> Result<(Self, Vec<GridSize>, Unknowns)>;
    /// Fits, solves, derives and judges.
    fn attempt<T: Real>(
        &mut self,
        run: &Run<'_>,
        sizes: &[GridSize],
        guess: &Unknowns,
    ) -> Result<Self::Attempt>;
    /// The same free data on coarser grids, to check an attempt against.
    fn companion<T: Real>(
        &mut self,
        run: &Run<'_>,
        sizes: &[GridSize],
        guess: &Unknowns,
    ) -> Result<Self::Attempt>;
    fn check_room(&self, run: &Run<'_>, sizes: &[GridSize]) -> Result<()>;
    /// The grids that should meet the tolerance, or the limit that forbids them. `None` if no
    /// direction needs more points. `gain` is the factor by which the last growth cut the error.
    fn grown(&self, attempt: &Self::Attempt, tolerance: f64, gain: f64) -> Option<Result<Vec<GridSize>>>;
    /// Finer grids for an iteration that has failed so many times, if they could help.
    fn enlarged(&self, sizes: &[GridSize], failures: usize) -> Option<Vec<GridSize>>;
    /// A failure to converge, with what the shape knows of its cause.
    fn explained(&self, run: &Run<'_>, error: Error, sizes: &[GridSize]) -> Error;
    /// Measures, warns of what is not resolved, and writes the result.
    fn finish(self, run: &Run<'_>, attempt: Self::Attempt) -> Result<Summary>;
}
