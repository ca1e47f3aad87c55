//! The free data of a ball: their checks, their symmetry, scri, and the patches.

mod ambient;
mod arrange;
mod background;
mod chart;
mod cuts;
mod free_data;
mod guess;
mod holes;
mod layout;
mod motion;
mod orbit;
mod patch;
mod rays;
mod scri;
mod symmetry;
mod validate;
mod waves;

pub use ambient::Ambient;
pub use chart::mapped;
pub use free_data::FreeData;
pub use orbit::Orbit;
pub use patch::Patch;
pub use scri::why_left_out;
pub use symmetry::Symmetry;
