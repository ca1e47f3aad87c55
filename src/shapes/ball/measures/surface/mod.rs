//! Closed surfaces in a ball. They are small, so every rank holds each whole.

mod angles;
mod embedding;
mod slice;

pub use angles::Angles;
pub use embedding::{Embedding, Surface};
pub use slice::Slice;
