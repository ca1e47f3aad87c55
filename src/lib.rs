//! Hyperboloidal initial data for the conformal Einstein equations.
//!
//! Load a [`Problem`], solve it with a [`Solver`] on an MPI communicator, and read the
//! [`ResultFile`]:
//!
//! ```no_run
#![doc = include_str!("../examples/library.rs")]
//! ```
//!
//! [`divide`] is the division of Chebyshev series on its own.
//!
//! Without the default feature `solver` the crate only reads results, and needs neither MPI nor PETSc.

#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
// The modules that reading needs also serve the solver.
#![cfg_attr(not(feature = "solver"), allow(dead_code, unused_imports))]
#![cfg_attr(test, allow(dead_code, unused_imports))]

// Each module uses only those in the groups above it.
mod error;
mod memory_file;
mod real;
mod spelling;

mod spectral;

mod schema;

mod atlas;

mod reader;

#[cfg(feature = "solver")]
mod expr;
#[cfg(feature = "solver")]
mod runtime;

#[cfg(feature = "solver")]
mod grid;

#[cfg(feature = "solver")]
mod problem;

#[cfg(feature = "solver")]
mod geometry;

#[cfg(feature = "solver")]
mod elliptic;

#[cfg(feature = "solver")]
mod physics;

#[cfg(feature = "solver")]
mod layout;

#[cfg(feature = "solver")]
mod store;

#[cfg(feature = "solver")]
mod solve;

#[cfg(feature = "solver")]
mod measure;

#[cfg(feature = "solver")]
mod control;

// These two have no unit tests, which would compile the whole solver again with them.
#[cfg(all(feature = "solver", not(test)))]
mod cli;
#[cfg(all(any(feature = "solver", feature = "python"), not(test)))]
mod python;

#[cfg(test)]
mod testing;

#[cfg(all(feature = "solver", not(test)))]
pub use control::Solver;
pub use error::{Error, ErrorKind, Result};
/// The MPI bindings whose communicators [`Solver`] takes.
#[cfg(feature = "solver")]
pub use mpi;
#[cfg(feature = "solver")]
pub use problem::Problem;
pub use reader::{Extension, Mask, ResultFile};
pub use schema::{
    Bondi, CommonHorizon, Communication, Constraints, Gauge, Hole, Method, Orbit, Precision, Scri, Shape,
    Summary, Wave,
};
#[cfg(feature = "solver")]
pub use solve::{GridChoice, Options};
pub use spectral::GridSize;
pub use spectral::division::{Division, Projector, Quotient, divide};

/// The entry point of the binary; not part of the API.
#[doc(hidden)]
#[cfg(all(feature = "solver", not(test)))]
pub use cli::main as command_line;
/// For `benches/jacobian.rs`; not part of the API.
#[doc(hidden)]
#[cfg(all(feature = "solver", not(test)))]
pub use control::time_jacobian;
