//! Starting and ending MPI so that a failure on one rank never leaves the others waiting.

use super::communicator::{abort, call, make_errors_fatal, place_in, world_rank};
use super::launcher::{is_on_one_node, launcher_size};
pub use super::launcher::{launcher_rank, repeats_rank_zero};
use super::vote::Vote;
use crate::error::{Error, Result};
use mpi::environment::{is_finalized, is_initialized};
use mpi::ffi::{self, MPI_Comm};
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;
use std::collections::HashMap;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, Ordering};

/// The status after a panic, as for any Rust program.
pub(super) const PANIC_STATUS: i32 = 101;

/// A lone process needs neither a daemon nor a search for fast networks and devices.
const ALONE: [(&str, &str); 4] = [
    ("OMPI_MCA_ess_singleton_isolated", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self"),
    ("HWLOC_COMPONENTS", "-pci,-opencl,-gl,-linuxio"),
];
/// On one node shared memory does it all, and the search for networks takes Open MPI longer than a small solve.
/// These go together, since a site's own choice of one may not suit the other.
const ON_ONE_NODE: [(&str, &str); 2] = [("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_btl", "self,vader")];

/// What suits this process, and is not chosen in its environment.
fn defaults(is_alone: bool) -> Vec<(&'static str, &'static str)> {
    let is_unset = |name: &str| std::env::var_os(name).is_none();
    match is_alone {
        true => ALONE.into_iter().filter(|(name, _)| is_unset(name)).collect(),
        false
            if is_on_one_node()
                && ["OMPI_MCA_pml", "OMPI_MCA_btl", "OMPI_MCA_mtl"].into_iter().all(is_unset) =>
        {
            ON_ONE_NODE.into()
        }
        false => Vec::new(),
    }
}

static IS_OURS: AtomicBool = AtomicBool::new(false);

/// Initialises MPI, unless the process has. No other thread may read the environment meanwhile.
pub fn join() -> Result<()> {
    if is_finalized() {
        return Err(Error::input("MPI has been finalised, and cannot start again in this process"));
    }
    if is_initialized() {
        return Ok(());
    }
    let (is_alone, before) = (launcher_rank().is_none(), std::env::vars_os().collect::<HashMap<_, _>>());
    // SAFETY: by the contract above; MPI allows null for the arguments.
    unsafe {
        let defaults = defaults(is_alone);
        defaults.iter().for_each(|(name, value)| std::env::set_var(name, value));
        call!(MPI_Init_thread(null_mut(), null_mut(), ffi::RSMPI_THREAD_SERIALIZED, &mut 0));
        defaults.iter().for_each(|(name, _)| std::env::remove_var(name));
        // What a lone Open MPI exports would make a child process take itself for part of this job.
        for (name, _) in std::env::vars_os().filter(|(name, _)| is_alone && !before.contains_key(name)) {
            std::env::remove_var(name);
        }
    }
    IS_OURS.store(true, Ordering::Relaxed);
    let [_, ranks] = place_in(SimpleCommunicator::world().as_raw());
    if let Some(tasks) = launcher_size().filter(|&tasks| tasks > 1 && ranks == 1) {
        log::warn!(
            "the launcher started {tasks} tasks, but MPI sees one, so every task solves the whole problem as \
             rank 0. Use the launcher of the MPI that this program was built with (see --version), or \
             `srun --mpi=pmix`"
        );
    }
    Ok(())
}

/// Finalises MPI, if [`join`] started it.
pub fn finish() {
    if IS_OURS.swap(false, Ordering::Relaxed) && !is_finalized() {
        // SAFETY: MPI is running.
        unsafe { call!(MPI_Finalize()) };
    }
}

/// MPI in a process that is ours alone. Dropping this finalises it.
pub struct Universe(());

impl Universe {
    pub fn world(&self) -> SimpleCommunicator {
        SimpleCommunicator::world()
    }
}

impl Drop for Universe {
    fn drop(&mut self) {
        finish();
    }
}

/// As [`join`], and from now on any panic or error of MPI ends the job.
pub fn start() -> Result<Universe> {
    join()?;
    make_errors_fatal(SimpleCommunicator::world().as_raw());
    make_errors_fatal(SimpleCommunicator::self_comm().as_raw());
    // Unwinding would wait in collective calls that the other ranks never make.
    std::panic::set_hook(Box::new(|panic| {
        abort(PANIC_STATUS, format_args!("internal fault on rank {}: {panic}", world_rank()))
    }));
    Ok(Universe(()))
}

/// Errors are agreed on, so all ranks come here together. If they do not, this ends the job.
pub fn abort_unless_shared(world: &impl AsRaw<Raw = MPI_Comm>, error: &Error) {
    Vote::cast(world.as_raw(), 0.0).wait_or_abort(error);
}
