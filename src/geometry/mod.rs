//! Tensors, curvature and formulas on any patch.

pub mod chart;
pub mod falloff;
mod formulas;
mod metric;
mod tensor;

pub use crate::atlas::vector::dot;
pub use formulas::{Charted, Field, Formulas, Sources};
pub use metric::Metric;
pub use tensor::{Symmetric, Vector, sum};
