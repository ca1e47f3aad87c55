//! A file for each elliptic system.

pub mod hamiltonian;
pub mod momentum;
