//! The free data of a ball: their checks, their symmetry, scri, and the patches.

mod free_data;
mod patch;
mod scri;
mod symmetry;
mod validate;

pub use free_data::FreeData;
pub use patch::{Patch, mapped};
pub use scri::obstacle;
pub use symmetry::Symmetry;
