//! What equations and their conditions are written with: known fields, and the ends of the rows.

pub mod integral;
pub mod known;
pub mod surface;
