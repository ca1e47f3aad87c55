//! What the process runs on: MPI with every message that the program sends, PETSc, and the cores.

mod blas;
mod communicator;
mod cores;
mod ghosts;
pub mod launch;
mod launcher;
pub mod petsc;
mod roll;
mod team;
#[cfg(test)]
mod tests;
mod vote;

pub use ghosts::{Ghosts, Slabs};
pub use roll::Roll;
pub use team::{Team, block};
