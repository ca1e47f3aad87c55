//! The error on a slab, and what the nodes of a slab's grid miss of its free data.

mod aliasing;
mod boundary;
mod edges;
mod estimate;
mod hidden;
mod scales;

pub use aliasing::unseen;
pub use boundary::is_wild;
pub use estimate::{estimate, weyl_blend};
pub use hidden::Hidden;
