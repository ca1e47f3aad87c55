//! A ball: checks → for each set of grids, the fit of holes and orbit → gauge, charges and horizons → result file.

mod c_range;
mod finish;
mod fit;
mod gauge;
mod gauge_grids;
mod grids;
mod inspection;
mod last_resort;
#[cfg(test)]
mod pieces;
mod recut;
mod round;
mod rounds;
mod shape;
mod start;
mod survey;
mod targets;

pub use inspection::{Inspection, inspect};
pub use shape::BallShape;
