//! Lays the patches of a ball out around its holes.

mod descent;
mod meeting;
mod pieces;
mod plan;
mod shells;
#[cfg(test)]
mod tests;
mod trio;

pub use pieces::{CLEARANCE, between};
pub use shells::Obstruction;
