//! How accurate a solution is: the tools that both shapes use.

pub mod ball;
mod between;
mod estimate;
pub mod slab;
mod solved;
mod tails;
mod trace;

pub use between::{Miss, Subject, misses};
pub use estimate::{Estimate, axes_to_refine};
pub use solved::Solved;
pub use tails::{next_harmonic, slow_tail};
pub use trace::Trace;
