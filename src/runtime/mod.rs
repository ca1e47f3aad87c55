//! What the process runs on: MPI with every message that the program sends, PETSc, and the cores.

mod blas;
mod comm;
mod communicator;
mod cores;
mod ghosts;
pub mod launch;
mod launcher;
pub mod petsc;
mod roll;
#[cfg(test)]
mod tests;
mod vote;

pub use comm::{Comm, Parcel, block};
pub use ghosts::{Ghosts, Planes};
pub use roll::Roll;
