//! Functions of one variable as Chebyshev series on pieces of [0, 1], to about thirty digits.

mod boundary_value;
mod fit;
mod function;
mod series;
#[cfg(test)]
mod tests;

pub use boundary_value::Operator;
pub use fit::{fit, split};
pub use function::Piecewise;
