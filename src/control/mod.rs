//! A whole run: the loop over grids, the fit inside it, and the summary.

pub mod ball;
mod broyden;
mod convergence;
// These have no unit tests, which would compile the whole solver again with them.
#[cfg(not(test))]
mod driver;

#[cfg(test)]
mod jacobians;
#[cfg(test)]
mod manufactured;
mod shape;
pub mod slab;
#[cfg(not(test))]
mod solver;
mod start;
mod summary;

#[cfg(not(test))]
pub use solver::{Solver, time_jacobian};
