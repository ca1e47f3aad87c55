//! Tensors, curvature and formulas on any patch.

pub mod chart;
mod formulas;
mod metric;
mod tensor;

pub use formulas::{Charted, Field, Formulas};
pub use metric::Metric;
pub use tensor::{Symmetric, Vector, dot, sum};
