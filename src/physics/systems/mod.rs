//! A file for each elliptic system.

pub mod coupled;
pub mod hamiltonian;
pub mod momentum;
pub mod sandwich;
pub mod stationary;
