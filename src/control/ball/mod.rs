//! A ball: checks → for each set of grids: the holes' parameters, the solve, the data, their checks →
//! gauge, charges and horizons → result file.

mod derived;
mod fitting;
mod gauge;
mod gauge_grids;
mod grids;
mod holes;
mod inspection;
#[cfg(test)]
mod pieces;
mod results;
mod shape;

pub use inspection::{Inspection, inspect};
pub use shape::BallShape;
