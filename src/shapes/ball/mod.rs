//! A ball: checks → for each set of grids: the holes' parameters, the solve, the data, their checks →
//! gauge, charges and horizons → result file.

mod accuracy;
mod derived;
mod fitting;
mod gauge;
mod gauge_grids;
pub mod geometry;
mod holes;
mod inspection;
mod measures;
mod results;
mod shape;
mod solution;
mod spheres;
mod thin_sandwich;

pub use inspection::{Inspection, inspect};
pub use shape::BallShape;
