//! From a problem to its free data on a list of patches.

pub mod ball;
pub mod slab;
