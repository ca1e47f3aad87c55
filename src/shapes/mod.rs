//! All that only one shape needs, its error estimate included.

pub mod ball;
#[cfg(test)]
mod jacobians;
#[cfg(test)]
mod manufactured;
mod shape;
pub mod slab;

pub use shape::{Judged, Shape};
