//! The shapes of a slice: their maps, and which patch holds a point.

mod arrange;
pub mod ball;
mod map;
pub mod slab;
#[cfg(test)]
mod tests;
pub mod vector;

pub use arrange::Obstruction;
pub use ball::{Ball, Boundary, Cover, End, Sphere};
pub use map::{Map, Radial};
