//! One multigrid cycle for the finite-difference Jacobian, on the torus and on the sphere.

pub mod sphere;
pub mod torus;
