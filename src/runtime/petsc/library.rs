//! PETSc's lifetime, and what surrounds each solve.

use super::calls::{FALSE, check, raw_communicator, remember_error};
use super::{options, stage, sys};
use crate::error::{Error, Result};
use crate::real::threads;
use crate::runtime::blas::OneThread;
use crate::runtime::comm::Comm;
use crate::runtime::communicator::{Owned, abort, make_errors_fatal, world_rank};
use crate::runtime::cores;
use crate::runtime::launch::{PANIC_STATUS, abort_unless_shared, check_thread};
use crate::runtime::roll::Roll;
use mpi::raw::AsRaw;
use mpi::topology::SimpleCommunicator;
use std::ffi::{CString, c_char, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// PETSc in this process: it starts with the first [`Library`] and ends with the last.
struct Process {
    holders: usize,
    /// `None` if the host program started PETSc, or nobody has.
    started: Option<Started>,
}

struct Started {
    /// `PETSC_COMM_WORLD`. PETSc changes its error handler, so it is a duplicate.
    world: Owned,
    options: Vec<String>,
    /// Whether the host program had ended a PETSc of its own.
    was_finalised: sys::PetscBool,
    /// `argv`, which PETSc keeps pointers into.
    _words: (Vec<CString>, Vec<*mut c_char>),
}

// SAFETY: the pointers lead into the words beside them.
unsafe impl Send for Started {}

fn process() -> MutexGuard<'static, Process> {
    static PROCESS: Mutex<Process> = Mutex::new(Process { holders: 0, started: None });
    PROCESS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Started {
    fn on(world: Owned, options: &[String]) -> Result<Self> {
        // Signals are ours: SIGTERM must lead to a checkpoint, not to an abort.
        let words =
            ["hyperboloid", "-no_signal_handler"].into_iter().chain(options.iter().map(String::as_str));
        let words: Vec<CString> = words
            .map(CString::new)
            .collect::<std::result::Result<_, _>>()
            .map_err(|_| Error::input("a PETSc option holds a NUL"))?;
        let mut pointers: Vec<*mut c_char> =
            words.iter().map(|word| word.as_ptr().cast_mut()).chain([null_mut()]).collect();
        let (mut count, mut list) = (words.len() as c_int, pointers.as_mut_ptr());
        let _blas = one_blas_thread();
        stage::registered().clear();
        // SAFETY: one thread at a time uses PETSc.
        let was_finalised = unsafe { sys::PetscFinalizeCalled };
        // SAFETY: MPI is running; the communicator and argv outlive PETSc, in `Self`.
        let outcome = check(unsafe {
            sys::PETSC_COMM_WORLD = world.as_raw();
            sys::PetscInitialize(&mut count, &mut list, null(), null())
        });
        make_errors_fatal(world.as_raw());
        let started = Self { world, options: options.to_vec(), was_finalised, _words: (words, pointers) };
        match outcome {
            Ok(()) => Ok(started),
            Err(error) => {
                abort_unless_shared(&started.world, &error);
                // A PETSc that started halfway may still point to these.
                std::mem::forget(started);
                Err(error)
            }
        }
    }

    fn end(self) {
        stage::registered().clear();
        // SAFETY: PETSc is running, and every object of ours has been dropped.
        let finalised = check(unsafe { sys::PetscFinalize() });
        // It can fail on one rank, say at the file of -log_view, while the others wait inside it.
        if let Err(error) = finalised {
            abort_unless_shared(&self.world, &error);
            log::warn!("{error}");
        }
        // SAFETY: PETSc has ended. Whoever starts it next gets its default, and petsc4py starts none
        // that it knows to have ended.
        unsafe {
            sys::PETSC_COMM_WORLD = mpi::ffi::RSMPI_COMM_NULL;
            sys::PetscFinalizeCalled = self.was_finalised;
        }
    }
}

fn one_blas_thread() -> OneThread {
    OneThread::hold(|name| std::env::var_os(name).is_some())
}

/// Keeps PETSc initialised. There may be any number, on any communicators.
pub struct Library {
    comm: Comm,
    roll: Option<Roll>,
}

impl Library {
    /// Collective.
    pub fn start(comm: &Comm, options: &[String]) -> Result<Self> {
        comm.all_agree(check_thread())?;
        let (mut process, mut running) = (process(), FALSE);
        // SAFETY: this call is allowed at any time.
        check(unsafe { sys::PetscInitialized(&mut running) })?;
        let has_them = process.started.as_ref().is_some_and(|started| started.options == options);
        if comm.all_any(running != FALSE && !options.is_empty() && !has_them) {
            return Err(Error::input("PETSc is already running, so its options cannot be given here"));
        }
        // Options such as -log_view speak for all ranks. Without any, PETSc starts and ends on each rank
        // by itself, so that none waits for another.
        let has_options = comm.all_any(!options.is_empty() || std::env::var_os("PETSC_OPTIONS").is_some());
        let is_joint = !comm.all_any(running != FALSE) && has_options;
        let world = if is_joint { raw_communicator(comm) } else { SimpleCommunicator::self_comm().as_raw() };
        let started = (running == FALSE).then(|| Started::on(Owned::duplicate(world), options)).transpose();
        let held = started.and_then(|started| {
            process.started = started.or(process.started.take());
            options::set_shared(process.started.is_none());
            // SAFETY: PETSc is running, and the handler needs no context.
            check(unsafe { sys::PetscPushErrorHandler(Some(remember_error), null_mut()) })?;
            process.holders += 1;
            Ok(Self { comm: comm.clone(), roll: None })
        });
        drop(process);
        let mut library = comm.all_agree(held)?;
        library.roll = Roll::new(comm);
        Ok(library)
    }

    /// Collective: runs a solve on this rank's threads. An error or a panic on some ranks only would
    /// leave the others waiting, and so ends the job.
    pub fn conduct<T>(&self, threads: Option<usize>, solve: impl FnOnce() -> Result<T>) -> Result<T> {
        self.roll.iter().try_for_each(Roll::call)?;
        let (count, _blas) = (cores::threads(&self.comm, threads)?, one_blas_thread());
        let _pool = self.comm.all_agree(threads::Pool::start(count))?;
        let outcome = catch_unwind(AssertUnwindSafe(solve)).unwrap_or_else(|panic| match self.roll {
            Some(_) => abort(PANIC_STATUS, format_args!("internal fault on rank {}", world_rank())),
            None => resume_unwind(panic),
        });
        self.roll.iter().for_each(|roll| roll.close(outcome.as_ref().err()));
        self.comm.all_agree(outcome)
    }

    /// The options that nothing has asked for so far.
    pub fn unused_options(&self) -> Result<Vec<String>> {
        options::unused()
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        // First, since PETSc's end may wait for ranks that are waiting for this one.
        self.roll = None;
        let mut process = process();
        process.holders -= 1;
        if mpi::environment::is_finalized() {
            return;
        }
        // SAFETY: the handler is ours.
        unsafe { sys::PetscPopErrorHandler() };
        if process.holders == 0 {
            process.started.take().into_iter().for_each(Started::end);
        }
    }
}

pub fn version() -> String {
    let (mut major, mut minor, mut patch) = (0, 0, 0);
    // SAFETY: allowed before initialisation; null skips the last output.
    unsafe { sys::PetscGetVersionNumber(&mut major, &mut minor, &mut patch, null_mut()) };
    format!("{major}.{minor}.{patch} with {}-bit indices", sys::PetscInt::BITS)
}
