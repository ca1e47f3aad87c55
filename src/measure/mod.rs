//! What is measured on a solution: its error, its charges and its horizons.

pub mod accuracy;
pub mod ball;
