//! A whole run: the loop over grids, the fit inside it, and the summary.

pub mod ball;
// These have no unit tests, which would compile the whole solver again with them.
#[cfg(not(test))]
mod driver;
mod fitter;
#[cfg(test)]
mod jacobians;
#[cfg(test)]
mod manufactured;
mod report;
mod shape;
pub mod slab;
#[cfg(not(test))]
mod solver;
mod start;

#[cfg(not(test))]
pub use solver::{Solver, time_jacobian};
