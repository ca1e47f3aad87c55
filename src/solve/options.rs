//! What can be chosen about a solve.

use crate::elliptic::Relaxation;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::schema::{Method, Precision};
use crate::spectral::GridSize;
use crate::spectral::division::Division;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// Which grid to solve on. It parses from `auto` or a [`GridSize`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GridChoice {
    /// The problem's own, or [`GridChoice::Auto`] if it has none.
    #[default]
    FromProblem,
    /// Grow each direction until the tolerance is met.
    Auto,
    /// This one.
    Fixed(GridSize),
}

impl GridChoice {
    /// The size, unless it is to be found.
    pub(crate) fn fixed(self, problem: &Problem) -> Option<GridSize> {
        match self {
            Self::FromProblem => problem.grid(),
            Self::Auto => None,
            Self::Fixed(size) => Some(size),
        }
    }
}

impl std::str::FromStr for GridChoice {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("auto") { Ok(Self::Auto) } else { text.parse().map(Self::Fixed) }
    }
}

/// The options of `hyperboloid solve`. Begin with [`Options::default`] and set what differs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The grid.
    pub grid: GridChoice,
    /// Whether one grid runs across a closed scri of a slab, as in the published method, in place of fitted patches.
    pub single_grid: bool,
    /// The working precision.
    pub precision: Precision,
    /// The outer iteration.
    pub method: Method,
    /// The fraction of each Richardson correction that is added. By default it is 0.5, and shrinks
    /// if the iteration diverges.
    pub relaxation: Option<f64>,
    /// The division by ω.
    pub division: Division,
    /// The accuracy of E and B that counts as resolved: relative to their largest value in each region
    /// of a slab, and to their size at each point of a ball.
    pub tolerance: f64,
    /// A limit on the outer steps of all grids and regions together.
    pub max_iterations: Option<usize>,
    /// A result or checkpoint to begin from.
    pub start: Option<PathBuf>,
    /// How often to write `OUT.checkpoint.h5`.
    pub checkpoint_every: Option<Duration>,
    /// Whether an existing output is replaced.
    pub force: bool,
    /// Whether a result holds the mesh that ParaView needs, which is most of a ball's file.
    pub mesh: bool,
    /// The threads of each rank. By default those of `HYPERBOLOID_THREADS`, or else the cores that the rank
    /// has to itself. Results do not depend on them.
    pub threads: Option<usize>,
    /// Once this is set on any rank, the solve writes a checkpoint and returns
    /// [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted).
    pub stop: Arc<AtomicBool>,
    pub(crate) progress_bar: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            grid: GridChoice::default(),
            single_grid: false,
            precision: Precision::default(),
            method: Method::default(),
            relaxation: None,
            division: Division::default(),
            tolerance: 1e-10,
            max_iterations: None,
            start: None,
            checkpoint_every: None,
            force: false,
            mesh: true,
            threads: None,
            stop: Arc::default(),
            progress_bar: false,
        }
    }
}

impl Options {
    pub(crate) fn check(&self) -> Result<()> {
        if let GridChoice::Fixed(size) = self.grid {
            size.checked()?;
        }
        if !(self.tolerance > 0.0 && self.tolerance.is_finite()) {
            return Err(Error::input(format!(
                "--tolerance must be a positive number, not {}",
                self.tolerance
            )));
        }
        if let Some(fraction) = self.relaxation.filter(|&fraction| !(fraction > 0.0 && fraction <= 2.0)) {
            return Err(Error::input(format!("--relaxation must be above 0 and at most 2, not {fraction}")));
        }
        Ok(())
    }

    /// The steps after which one solve has failed, if the user sets no limit.
    pub(super) fn patience(&self) -> usize {
        match self.method {
            Method::Newton => 60,
            Method::Richardson => 50 * Relaxation::new(self.relaxation.or(Some(0.1))).patience(),
        }
    }
}
