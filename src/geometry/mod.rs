//! The free data as geometry: tensors, curvature, the regions between scris, and shear.

mod aliasing;
mod chart;
mod critical;
mod free_data;
mod heights;
mod metric;
mod patch;
mod pieces;
mod scri;
mod tensor;
mod validate;

pub use aliasing::unseen;
pub use free_data::{FreeData, Samples};
pub use patch::{Formulas, Patch};
pub use scri::{Scri, Shape, Survey};
pub use tensor::{COMPONENTS, Symmetric, dot, sum};
pub use validate::{check_axes, check_on_grid, describe};
