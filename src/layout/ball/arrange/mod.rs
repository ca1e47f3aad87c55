//! Lays the patches of a ball out around its holes.

mod descent;
mod meeting;
mod plan;
mod shells;
#[cfg(test)]
mod tests;
mod trio;

pub use shells::Obstruction;
