//! The error on a slab, and what the nodes of a slab's grid miss of its free data.

mod aliasing;
mod boundary;
mod estimate;
mod hidden;
mod scales;

pub use aliasing::unseen;
pub use boundary::is_wild;
pub use estimate::{estimate, judged_size, weyl_blend};
pub use hidden::Hidden;
