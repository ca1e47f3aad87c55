//! All that only one shape needs, its error estimate included.

pub mod ball;
pub mod slab;
