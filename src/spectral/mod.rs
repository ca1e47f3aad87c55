//! Grids, transforms and everything that is done in Fourier or Chebyshev space.
//!
//! A field is this rank's block of an array indexed [u][w][v]. A *row* is all v at one (u, w),
//! and a *slab* all rows at one u.

mod batch;
mod butterflies;
pub mod chebyshev;
mod derivatives;
pub mod division;
mod fft;
mod fourier;
mod grid;
mod interpolate;
mod lines;
mod program;
mod qr;
pub mod quotient;
mod resample;
mod spectrum;
#[cfg(test)]
mod tests;
mod zeros;

pub use derivatives::Derivatives;
pub use fft::fast_size;
pub use grid::{Band, FULL_BAND, Grid, GridSize};
pub use interpolate::{Interpolator, continuation_error};
pub use program::{Program, evaluate};
pub use resample::resample;
pub use spectrum::Envelope;
