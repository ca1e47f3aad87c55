//! Opening stored files and evaluating their fields.

pub mod c;
mod cache;
pub mod continuation;
pub mod dataset;
pub mod derived;
mod evaluate;
mod file;
mod fill;
mod locate;
mod matrix;
mod result;
mod source;
mod sums;
#[cfg(test)]
mod tests;
mod zone;

pub use evaluate::{Evaluation, ROUNDED_ZERO};
pub use file::Stored;
pub use result::ResultFile;
pub use zone::{Extension, Refusal, Zone};
