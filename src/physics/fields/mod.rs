//! The data that follow from a solution, and their constraints.

pub mod conformal;
mod constraints;
pub mod stored;
