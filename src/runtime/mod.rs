//! What the process runs on: MPI with every message that the program sends, and PETSc.

mod ghosts;
pub mod launch;
pub mod petsc;
mod team;
#[cfg(test)]
mod tests;

pub use ghosts::Ghosts;
pub use team::{Team, block};
