//! Closed surfaces in a ball. They are small, so every rank holds each whole.

mod angles;
mod embedding;
mod harmonics;
mod slice;

pub use angles::Angles;
pub use embedding::{Embedding, Facet, Surface};
pub use harmonics::{Basis, Harmonics};
pub use slice::Slice;
