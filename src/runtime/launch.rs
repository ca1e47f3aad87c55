//! Starting and ending MPI so that a failure on one rank never leaves the others waiting.

use crate::error::{Error, Result};
use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;
use std::io::Write;
use std::time::{Duration, Instant};

/// The status after a panic, as for any Rust program.
const PANIC_STATUS: i32 = 101;

/// The variables in which launchers give a task its rank, and the number of tasks.
const LAUNCHERS: [(&str, &str); 4] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ("PMIX_RANK", "PMIX_RANK"),
];

fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.parse().ok()
}

/// This task's rank according to its launcher, known without starting MPI.
pub fn launcher_rank() -> Option<usize> {
    LAUNCHERS.iter().find_map(|(rank, size)| number(size).and(number(rank)))
}

fn launcher_size() -> Option<usize> {
    LAUNCHERS.iter().filter(|(rank, size)| rank != size).find_map(|(_, size)| number(size))
}

/// Initialises MPI. Call it while the process has one thread.
pub fn start() -> Result<Universe> {
    if launcher_rank().is_none() {
        // A lone process needs neither a daemon nor a search for fast networks.
        for (name, value) in
            [("OMPI_MCA_ess_singleton_isolated", "1"), ("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_btl", "self")]
        {
            if std::env::var_os(name).is_none() {
                // SAFETY: no other thread exists yet that could read the environment.
                unsafe { std::env::set_var(name, value) };
            }
        }
    }
    let universe = mpi::initialize().ok_or_else(|| Error::input("MPI has already been initialised"))?;
    if let Some(tasks) = launcher_size().filter(|&tasks| tasks > 1 && universe.world().size() == 1) {
        log::warn!(
            "the launcher started {tasks} tasks, but MPI sees one, so every task solves the whole problem as \
             rank 0. Use the launcher of the MPI that this program was built with (see --version), or \
             `srun --mpi=pmix`"
        );
    }
    abort_on_panic(universe.world().rank());
    Ok(universe)
}

/// Unwinding would wait in collective calls that the other ranks never make.
fn abort_on_panic(rank: i32) {
    std::panic::set_hook(Box::new(move |panic| {
        std::thread::sleep(stagger(rank));
        let _ = writeln!(std::io::stderr(), "error: internal fault on rank {rank}: {panic}");
        if mpi::environment::is_finalized() {
            std::process::exit(PANIC_STATUS);
        }
        SimpleCommunicator::world().abort(PANIC_STATUS);
    }));
}

/// Errors are agreed on, so all ranks come here together. One that struck inside MPI, PETSc or
/// HDF5 on some ranks only leaves the others waiting, and then this ends the job.
pub fn abort_unless_shared(world: &SimpleCommunicator, error: &Error) {
    let deadline = Instant::now() + Duration::from_secs(10) + stagger(world.rank());
    let mut request = world.immediate_barrier();
    while let Err(pending) = request.test() {
        if Instant::now() > deadline {
            let _ = writeln!(std::io::stderr(), "error: on rank {}: {error}", world.rank());
            world.abort(error.exit_status().into());
        }
        std::thread::sleep(Duration::from_millis(1));
        request = pending;
    }
}

/// If several ranks fail, the lowest ends the job before the others speak.
fn stagger(rank: i32) -> Duration {
    Duration::from_millis(250 * u64::from(rank.unsigned_abs().min(8)))
}
