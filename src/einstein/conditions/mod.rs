//! What the conditions on the ends of the rows are written with.

pub mod surface;
