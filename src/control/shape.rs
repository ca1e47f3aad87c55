//! What the driver asks of a shape. Sizes come as a list: one for each patch of a ball, and one for a whole slab.

use crate::error::{Error, Result};
use crate::measure::accuracy::Trace;
use crate::real::Real;
use crate::schema::Summary;
use crate::solve::state::Run;
use crate::spectral::GridSize;

/// The solution on one set of grids, with the data that follow from it.
pub trait Judged {
    fn relative_error(&self) -> f64;
    fn traces(&self) -> Vec<Trace>;
    /// Collective: raises the estimates where the change from coarser grids belies them.
    fn compare(&mut self, coarser: &[Trace]);
}

/// All its methods that take the run are collective.
pub trait Shape: Sized {
    type Attempt: Judged;

    /// Checks the problem and takes in `--start`. Returns the user's grids, or the first automatic ones.
    fn lay_out(run: &mut Run<'_>) -> Result<(Self, Vec<GridSize>)>;
    /// Solves, derives and judges. A `companion` serves only to check the last attempt against.
    fn attempt<T: Real>(
        &mut self,
        run: &mut Run<'_>,
        sizes: &[GridSize],
        is_companion: bool,
    ) -> Result<Self::Attempt>;
    fn check_room(&self, run: &Run<'_>, sizes: &[GridSize]) -> Result<()>;
    /// The grids that should meet the tolerance, or the limit that forbids them. `None` if no
    /// direction needs more points. `gain` is the factor by which the last growth cut the error.
    fn grown(&self, attempt: &Self::Attempt, tolerance: f64, gain: f64) -> Option<Result<Vec<GridSize>>>;
    /// Finer grids for an iteration that has failed, if they could help.
    fn enlarged(&self, sizes: &[GridSize]) -> Option<Vec<GridSize>>;
    /// Coarser grids, for a companion.
    fn thinned(&self, sizes: &[GridSize]) -> Vec<GridSize>;
    /// A failure, with what the shape knows of its cause.
    fn explained(&self, error: Error, _sizes: &[GridSize]) -> Error {
        error
    }
    /// Measures, warns of what is not resolved, and writes the result.
    fn finish(self, run: &mut Run<'_>, attempt: Self::Attempt) -> Result<Summary>;
}
