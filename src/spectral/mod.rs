//! Fourier and Chebyshev series on one process: transforms, interpolation and division.

pub mod batch;
mod butterflies;
mod cardinal;
pub mod chebyshev;
mod cosine;
pub mod division;
pub mod fft;
mod form;
pub mod fourier;
mod interpolate;
pub mod lines;
pub mod piecewise;
mod qr;
pub mod singular;
mod size;
mod spectrum;
mod stencil;
mod table;
mod topology;
mod zeros;

pub use cardinal::Cardinals;
pub use fft::fast_size;
pub use interpolate::{continuation_error, sum_tables};
pub use size::{Axes, Axis, Band, FULL_BAND, GridSize};
pub use spectrum::Envelope;
pub use table::Table;
pub use topology::{Topology, polar_weight};
