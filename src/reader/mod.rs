//! Opening stored files and evaluating their fields.

pub mod c;
mod cache;
pub mod columns;
pub mod continuation;
pub mod dataset;
mod derived;
mod evaluate;
mod evolution;
mod file;
mod fill;
mod jet;
mod load;
mod local;
mod locate;
mod names;
mod reflection;
mod result;
mod slopes;
mod source;
mod sums;
mod survey;
#[cfg(all(test, feature = "solver"))]
mod tests;
mod zone;

pub use evaluate::{Evaluation, ROUNDED_ZERO};
pub use file::Stored;
pub use result::ResultFile;
pub use zone::{Extension, Mask, Refusal, Zone};
