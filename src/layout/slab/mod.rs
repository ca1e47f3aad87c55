//! The free data of a slab: their checks, the pieces of scri, and the regions between those.

mod closed;
mod critical;
mod edges;
mod falloff;
mod free_data;
mod heights;
mod patch;
mod pieces;
mod rows;
mod samples;
mod scri;
mod skew;
mod specks;
mod validate;
mod zeros;

pub use free_data::FreeData;
pub use patch::Patch;
pub use samples::Samples;
pub use scri::Survey;
pub use skew::skew;
pub use validate::{check_axes, check_on_grid};
pub use zeros::inner_factor_of;
