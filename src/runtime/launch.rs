//! Starting and ending MPI so that a failure on one rank never leaves the others waiting.

use super::communicator::{abort, call, make_errors_fatal, place_in, world_rank};
pub use super::launcher::launcher_rank;
use super::launcher::{is_of_the_task, is_taken, launcher_size};
use super::vote::Vote;
use crate::error::{Error, Result};
use mpi::environment::{Threading, is_finalized, is_initialized, threading_support};
use mpi::ffi::{self, MPI_Comm};
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;
use std::collections::HashMap;
use std::ffi::{OsStr, c_int};
use std::ptr::null_mut;
use tempfile::TempDir;

/// The status after a panic, as for any Rust program.
pub(super) const PANIC_STATUS: i32 = 101;

/// A lone command needs neither a daemon nor a search for fast networks and devices.
const SHORTCUTS: [(&str, &str); 4] = [
    ("OMPI_MCA_ess_singleton_isolated", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self"),
    ("HWLOC_COMPONENTS", "-pci,-opencl,-gl,-linuxio"),
];
/// Without a daemon, all lone processes would share one such folder, which each removes as it ends.
const SESSION_FOLDER: &str = "OMPI_MCA_orte_top_session_dir";

/// Makes a child of a launcher's task a lone process. No other thread may read the environment meanwhile.
fn leave_the_job() {
    for (name, _) in std::env::vars_os().filter(|(name, _)| is_of_the_task(name)) {
        // SAFETY: by the contract above.
        unsafe { std::env::remove_var(name) };
    }
}

/// Those of the `settings` hold that the environment lacks. No other thread may read that meanwhile.
fn initialise(level: c_int, settings: &[(&str, &OsStr)]) {
    let (is_alone, before) = (launcher_rank().is_none(), std::env::vars_os().collect::<HashMap<_, _>>());
    // SAFETY: by the contract above; MPI allows null for the arguments.
    unsafe {
        for (name, value) in settings.iter().filter(|(name, _)| !before.contains_key(OsStr::new(name))) {
            std::env::set_var(name, value);
        }
        call!(MPI_Init_thread(null_mut(), null_mut(), level, &mut 0));
        if is_alone {
            // What a lone Open MPI exports would make a child process take itself for part of this job.
            for (name, _) in std::env::vars_os().filter(|(name, _)| !before.contains_key(name)) {
                std::env::remove_var(name);
            }
        }
    }
    if let Some(tasks) = launcher_size().filter(|&tasks| tasks > 1 && world_size() == 1) {
        log::warn!(
            "the launcher started {tasks} tasks, but MPI sees one, so every task solves the whole problem as \
             rank 0. Use the launcher of the MPI that this program was built with (see --version), or \
             `srun --mpi=pmix`"
        );
    }
}

fn world_size() -> usize {
    place_in(SimpleCommunicator::world().as_raw())[1]
}

/// Refuses a thread that the host's MPI does not allow to call it.
pub(super) fn check_thread() -> Result<()> {
    let mut is_main = 0;
    // SAFETY: MPI is running, and any thread may ask this.
    unsafe { call!(MPI_Is_thread_main(&mut is_main)) };
    if is_main != 0 || threading_support() >= Threading::Serialized {
        return Ok(());
    }
    Err(Error::input(
        "this program started MPI for the use of one thread; solve on that thread, or start MPI with \
         MPI_THREAD_SERIALIZED or more",
    ))
}

/// Readies MPI in a process that has other users of it, and returns whether that started it.
/// `is_child` says that the process descends from one that a launcher may have started.
pub fn join(is_child: bool) -> Result<bool> {
    if is_finalized() {
        return Err(Error::input("MPI has been finalised, so this process cannot solve any more"));
    }
    if !is_initialized() {
        if launcher_rank().is_some() && (is_child || is_taken()) {
            leave_the_job();
        }
        // SAFETY: it is a constant. It is the highest level, as the other users cannot ask for it later.
        initialise(unsafe { ffi::RSMPI_THREAD_MULTIPLE }, &[]);
        return Ok(true);
    }
    if is_child && world_size() > 1 {
        return Err(Error::input(
            "this process was forked from one of several MPI ranks, and would take that rank's messages; \
             start workers with the method `spawn`, or before MPI starts",
        ));
    }
    check_thread().map(|()| false)
}

/// Finalises MPI, unless that has been done.
pub fn finish() {
    if !is_finalized() {
        // SAFETY: MPI is running.
        unsafe { call!(MPI_Finalize()) };
    }
}

/// MPI in a process that is ours alone. Dropping this finalises it.
pub struct Universe {
    _session: Option<TempDir>,
}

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

/// Initialises MPI, and from now on any panic or error of MPI ends the job.
pub fn start() -> Result<Universe> {
    if is_taken() {
        leave_the_job();
    }
    let (mut session, mut settings) = (None, Vec::new());
    if launcher_rank().is_none() {
        // A job may inherit a TMPDIR that its node lacks.
        let base = std::env::temp_dir();
        let folder = std::fs::create_dir_all(&base).and_then(|()| TempDir::with_prefix("hyperboloid-"));
        let folder = session.insert(folder.map_err(|cause| Error::unwritable(&base, cause))?);
        settings.extend(SHORTCUTS.map(|(name, value)| (name, OsStr::new(value))));
        settings.push((SESSION_FOLDER, folder.path().as_os_str()));
    }
    // SAFETY: it is a constant.
    initialise(unsafe { ffi::RSMPI_THREAD_SERIALIZED }, &settings);
    make_errors_fatal(SimpleCommunicator::world().as_raw());
    make_errors_fatal(SimpleCommunicator::self_comm().as_raw());
    // Unwinding would wait in collective calls that the other ranks never make.
    std::panic::set_hook(Box::new(|panic| {
        abort(PANIC_STATUS, format_args!("internal fault on rank {}: {panic}", world_rank()))
    }));
    Ok(Universe { _session: session })
}

/// Errors are agreed on, so all ranks come here together. If they do not, this ends the job.
pub fn abort_unless_shared(world: &impl AsRaw<Raw = MPI_Comm>, error: &Error) {
    Vote::cast(world.as_raw(), 0.0).wait_or_abort(error);
}
