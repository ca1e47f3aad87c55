//! The patches that cover a slice: their maps, their ends, and which of them holds a point.

pub mod ball;
mod empty;
mod map;
mod oval;
mod patch;
pub mod puncture;
pub mod slab;
pub mod tensor;
pub mod vector;

pub use ball::{Ball, Boundary, Piece, Sphere};
pub use empty::{EmptySlice, Series};
pub use map::{Map, Radial};
pub use oval::Oval;
pub use patch::{End, Overlaps, Subdomain, holder, share_an_axis};
