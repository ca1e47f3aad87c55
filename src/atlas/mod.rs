//! The shapes of a slice: their maps, and which patch holds a point.

mod arrange;
pub mod ball;
mod complex;
mod descent;
mod map;
mod meeting;
mod oval;
mod plan;
pub mod slab;
#[cfg(test)]
mod tests;
mod trio;
pub mod vector;

pub use arrange::Obstruction;
pub use ball::{Ball, Boundary, Cover, End, Sphere};
pub use map::{Map, Radial};
