//! The kinds of hole: a file for what each adds to h and to the seed.

mod bowen_york;
mod kerr;
pub mod model;
mod throat;

pub use bowen_york::bowen_york;
pub use kerr::Kerr;
pub use throat::Throat;
