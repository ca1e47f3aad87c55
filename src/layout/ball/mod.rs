//! The free data of a ball: their checks, their symmetry, scri, and the patches.

mod arrange;
mod chart;
mod focus;
mod free_data;
mod guess;
mod layout;
mod patch;
mod scri;
mod symmetry;
mod validate;

pub use chart::mapped;
pub use free_data::{FreeData, KERR_THROAT, crowding, flat_factor};
pub use patch::Patch;
pub use scri::obstacle;
pub use symmetry::Symmetry;
