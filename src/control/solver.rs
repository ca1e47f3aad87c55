//! The Rust interface to a run.

use super::driver;

use crate::control::slab::inspect;
use crate::elliptic;
use crate::elliptic::System;
use crate::error::Result;
use crate::layout::slab::Patch;
use crate::physics::hamiltonian;
use crate::problem::Problem;
use crate::real::{Dd, release_spare_memory};
use crate::runtime::Comm;
use crate::runtime::petsc::Library;
use crate::schema::{Precision, Summary};
use crate::solve::Options;
use crate::spectral::GridSize;
use mpi::traits::Communicator;
use std::path::Path;

/// Solves problems on an MPI communicator. All its ranks must make each call together.
///
/// There may be any number, used from one thread at a time. PETSc runs while one lives, with the options of
/// the first. Only the calling thread uses MPI, so initialise that with `Threading::Funneled` or more.
pub struct Solver {
    pub(crate) petsc: Library,
    comm: Comm,
}

impl Solver {
    /// Starts PETSc with `petsc_options`, which are words as on a command line.
    ///
    /// # Errors
    /// If PETSc refuses the options.
    pub fn new(communicator: &impl Communicator, petsc_options: &[String]) -> Result<Self> {
        let comm = Comm::new(communicator);
        Ok(Self { petsc: Library::start(&comm, petsc_options)?, comm })
    }

    /// Solves `problem` and writes the result to `output`. Steps and warnings go to the `log`
    /// crate, on rank 0.
    ///
    /// # Errors
    /// The same on every rank; see [`ErrorKind`](crate::ErrorKind). No result file appears then.
    pub fn solve(&self, problem: &Problem, options: &Options, output: impl AsRef<Path>) -> Result<Summary> {
        self.solve_to(problem, options, output.as_ref())
    }

    /// Not generic, so that a caller's crate does not compile the whole solver again.
    #[inline(never)]
    fn solve_to(&self, problem: &Problem, options: &Options, output: &Path) -> Result<Summary> {
        let outcome = self.petsc.conduct(options.threads, || {
            self.comm.all_agree(options.check())?;
            match options.precision {
                Precision::Extended => driver::solve::<Dd>(&self.comm, problem, options, output),
                Precision::Double => driver::solve::<f64>(&self.comm, problem, options, output),
            }
        });
        release_spare_memory();
        outcome
    }
}

/// Seconds for one product with the Jacobian on one process, and for its bare transforms.
pub fn time_jacobian(problem: &Problem, size: GridSize) -> Result<[f64; 2]> {
    let (data, _, survey) = inspect(&Comm::alone(), problem, Some(size), false)?;
    let patch = Patch::<f64>::new(&data, &survey, 0, size)?;
    let system = System::new(None, vec![hamiltonian::equation(&patch, &Default::default())?]);
    Ok(elliptic::time_jacobian(&system, &hamiltonian::guess(&patch)))
}
