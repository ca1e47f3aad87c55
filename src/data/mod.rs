//! From φ to the whole data set, with its constraints and an estimate of its error.

mod constraints;
mod estimate;
mod fields;
#[cfg(test)]
mod tests;

pub use constraints::Constraints;
pub use estimate::{Estimate, estimate};
pub use fields::{Fields, NamedField, Spectra};
