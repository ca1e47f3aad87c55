//! The free data of a slab: their checks, the pieces of scri, and the regions between those.

mod critical;
mod falloff;
mod free_data;
mod heights;
mod patch;
mod pieces;
mod rows;
mod scri;
mod skew;
mod specks;
mod validate;
mod zeros;

pub use free_data::{FreeData, Samples};
pub use patch::{Patch, find_edges};
pub use scri::Survey;
pub use skew::skew;
pub use validate::{check_axes, check_on_grid};
pub use zeros::inner_factor_of;
