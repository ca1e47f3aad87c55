//! What a solve shares with Python's process: MPI, and the log.

use super::reply::Reply;
use crate::error::{Error, Result};
use crate::runtime::{Comm, Roll, launch};
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::FromRaw;
use std::cell::RefCell;
use std::ffi::c_int;
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

/// In place of the Fortran handle of a communicator: all ranks, or a child process by itself.
const WORLD: i64 = i64::MIN;
const CHILD: i64 = i64::MIN + 1;

/// Held during a solve.
static SOLVING: Mutex<()> = Mutex::new(());
/// The process in which we started MPI. Those forked from it inherit an MPI that is not theirs to end.
static STARTER: AtomicU32 = AtomicU32::new(0);

/// It runs after all of Python's own exit handlers, which may still solve.
extern "C" fn finish() {
    if STARTER.load(Ordering::Relaxed) == std::process::id() && SOLVING.try_lock().is_ok() {
        launch::finish();
    }
}

/// Collective. A rank that ends MPI says so, so that the others do not wait for it in their next solve.
fn call_the_world() -> Result<()> {
    static ROLL: OnceLock<Option<Roll>> = OnceLock::new();
    ROLL.get_or_init(|| Roll::new(&Comm::new(&SimpleCommunicator::world()))).iter().try_for_each(Roll::call)
}

/// Collective.
///
/// # Safety
/// `handle` is one of the two above, or that of a live intracommunicator.
pub unsafe fn communicator(handle: i64) -> Result<ManuallyDrop<SimpleCommunicator>> {
    if handle > CHILD && !mpi::environment::is_initialized() {
        return Err(Error::input("`comm` belongs to another MPI library than the solver does"));
    }
    // An HDF5 that starts after MPI ends with it.
    hdf5::sync::sync(|| ());
    if launch::join(handle == CHILD)? {
        STARTER.store(std::process::id(), Ordering::Relaxed);
        // SAFETY: Python never unloads this library.
        unsafe { libc::atexit(finish) };
    }
    // SAFETY: MPI is running, and the caller's communicator is never freed here.
    Ok(ManuallyDrop::new(unsafe {
        let raw = match handle {
            WORLD => ffi::RSMPI_COMM_WORLD,
            CHILD => ffi::RSMPI_COMM_SELF,
            _ => ffi::RSMPI_Comm_f2c(handle as c_int),
        };
        match raw {
            _ if raw == ffi::RSMPI_COMM_WORLD => call_the_world().map(|()| SimpleCommunicator::world())?,
            _ if raw == ffi::RSMPI_COMM_SELF => SimpleCommunicator::self_comm(),
            _ => SimpleCommunicator::from_raw(raw),
        }
    }))
}

thread_local! {
    /// Those of the solve on this thread, if there is one.
    static WARNINGS: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

struct Collector;

impl log::Log for Collector {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        WARNINGS.with_borrow_mut(|all| all.iter_mut().for_each(|all| all.push(record.args().to_string())));
    }

    fn flush(&self) {}
}

/// What `solve` returns, and the warnings that it logs.
pub fn during_solve<T>(solve: impl FnOnce() -> T) -> (T, Vec<String>) {
    let _solving = SOLVING.lock().unwrap_or_else(PoisonError::into_inner);
    // Setting it a second time changes nothing.
    let _ = log::set_logger(&Collector);
    log::set_max_level(log::LevelFilter::Warn);
    WARNINGS.set(Some(Vec::new()));
    (solve(), WARNINGS.take().unwrap_or_default())
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_python_mpi_version() -> Reply {
    Reply::of(|| Ok(mpi::environment::library_version().unwrap_or_default().into()))
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_python_mpi_has_ended() -> bool {
    mpi::environment::is_finalized()
}
