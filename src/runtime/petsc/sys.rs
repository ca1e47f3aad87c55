//! The bindings that the build generates.

#![allow(non_camel_case_types, non_snake_case, non_upper_case_globals, dead_code, clippy::all)]

use mpi::ffi::MPI_Comm;

include!(concat!(env!("OUT_DIR"), "/petsc.rs"));
