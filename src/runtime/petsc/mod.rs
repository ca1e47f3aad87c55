//! Owning, safe wrappers over the PETSc calls in use. All of them exist from PETSc 3.18 on.

mod krylov;
mod library;
mod matrix;
#[cfg(test)]
mod tests;

pub use krylov::{Krylov, Stop};
pub use library::{Library, Stage, has_option, has_option_starting, version};
pub use matrix::Matrix;

#[allow(non_camel_case_types, non_snake_case, non_upper_case_globals, dead_code, clippy::all)]
mod sys {
    use mpi::ffi::MPI_Comm;
    include!(concat!(env!("OUT_DIR"), "/petsc.rs"));
}

/// The most unknowns that this PETSc can index.
pub const MOST_UNKNOWNS: usize = sys::PetscInt::MAX as usize;

/// Grids are checked against [`MOST_UNKNOWNS`] before a solve.
fn index(value: usize) -> sys::PetscInt {
    value.try_into().expect("an index past the range of PetscInt")
}

fn raw_communicator(team: &crate::runtime::Team) -> mpi::ffi::MPI_Comm {
    mpi::raw::AsRaw::as_raw(team.communicator().expect("PETSc runs on MPI"))
}
