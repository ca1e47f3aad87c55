//! Fields spread over ranks: their derivatives, their spectra, and terms evaluated on them.
//!
//! A field is this rank's block of an array indexed [u][w][v]. A *row* is all v at one (u, w),
//! and a *plane* all rows at one u.

mod block;
mod derivatives;
mod diameters;
mod overlap;
mod partials;
mod program;
mod quotient;
mod resample;
mod spectrum;
#[cfg(test)]
mod tests;
mod transpose;

pub use block::Grid;
pub use derivatives::Derivatives;
pub use overlap::{Edge, edges_of};
pub use program::{Fault, Program};
pub use resample::{resample, shift};
