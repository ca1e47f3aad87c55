//! The finite-difference Jacobian of one unknown on one patch, and multigrid cycles for it.

pub mod differences;
pub mod sphere;
pub mod torus;
mod transfer;
