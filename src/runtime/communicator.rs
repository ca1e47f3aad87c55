//! MPI's calls with their failures noticed. The `mpi` crate drops return codes, so it is not used for messages.

use mpi::ffi::{self, MPI_Comm};
use mpi::raw::AsRaw;
use std::ffi::{CStr, c_int};
use std::io::Write;
use std::time::Duration;

/// The status of a job in which an MPI call failed.
const MPI_STATUS: i32 = 6;

/// Makes an MPI call, and ends the job if it fails: other ranks may be waiting for this one in it.
macro_rules! call {
    ($name:ident($($argument:expr),* $(,)?)) => {
        $crate::runtime::communicator::require(stringify!($name), mpi::ffi::$name($($argument),*))
    };
}
pub(super) use call;

pub(super) fn require(name: &str, code: c_int) {
    if code != 0 {
        failed(name, &describe(code));
    }
}

fn is_running() -> bool {
    mpi::environment::is_initialized() && !mpi::environment::is_finalized()
}

fn describe(code: c_int) -> String {
    let (mut text, mut len) = ([0_u8; 2048], 0);
    // SAFETY: the room exceeds MPI_MAX_ERROR_STRING, which is 256 in Open MPI and at most 1024 in MPICH.
    if !is_running() || unsafe { ffi::MPI_Error_string(code, text.as_mut_ptr().cast(), &mut len) } != 0 {
        return format!("error code {code}");
    }
    String::from_utf8_lossy(&text[..len as usize]).into_owned()
}

pub(super) fn failed(call: &str, cause: &str) -> ! {
    abort(MPI_STATUS, format_args!("{call} failed on rank {}: {cause}", world_rank()))
}

/// For messages; 0 where MPI cannot say.
pub(super) fn world_rank() -> c_int {
    let mut rank = 0;
    if is_running() {
        // SAFETY: MPI is running.
        unsafe { ffi::MPI_Comm_rank(ffi::RSMPI_COMM_WORLD, &mut rank) };
    }
    rank
}

/// Ends all ranks. If several come here, the lowest ends the job before the others speak.
pub(super) fn abort(status: i32, message: std::fmt::Arguments<'_>) -> ! {
    std::thread::sleep(Duration::from_millis(250 * u64::from(world_rank().unsigned_abs().min(8))));
    let _ = std::io::stderr().write_all(format!("error: {message}\n").as_bytes());
    if is_running() {
        // SAFETY: MPI is running.
        unsafe { ffi::MPI_Abort(ffi::RSMPI_COMM_WORLD, status) };
    }
    std::process::exit(status)
}

/// MPI does not tell a handler which call failed, but that call is still on the stack.
fn call_under_way() -> Option<String> {
    let mut frames = [std::ptr::null_mut(); 32];
    // SAFETY: `frames` has the stated room, and a loaded symbol's name is a C string.
    unsafe {
        let count = libc::backtrace(frames.as_mut_ptr(), frames.len() as c_int);
        frames[..count as usize].iter().rev().find_map(|&frame| {
            let mut place: libc::Dl_info = std::mem::zeroed();
            let is_named = libc::dladdr(frame, &mut place) != 0 && !place.dli_sname.is_null();
            let name = is_named.then(|| CStr::from_ptr(place.dli_sname).to_string_lossy())?;
            Some(name.trim_start_matches('P').to_owned()).filter(|name| name.starts_with("MPI_"))
        })
    }
}

unsafe extern "C" fn end_the_job(_: *mut MPI_Comm, code: *mut c_int) {
    // SAFETY: MPI passes the error's code.
    failed(call_under_way().as_deref().unwrap_or("an MPI call"), &describe(unsafe { *code }));
}

/// Makes errors end the job, also on the duplicates that PETSc and HDF5 make of this communicator.
pub(super) fn make_errors_fatal(communicator: MPI_Comm) {
    type Handler = unsafe extern "C" fn(*mut MPI_Comm, *mut c_int, ...);
    // SAFETY: the handler ignores its variable arguments, and the communicator keeps it alive.
    unsafe {
        let function = std::mem::transmute::<*const (), Handler>(end_the_job as *const ());
        let mut handler = ffi::RSMPI_ERRORS_RETURN;
        call!(MPI_Comm_create_errhandler(Some(function), &mut handler));
        call!(MPI_Comm_set_errhandler(communicator, handler));
        call!(MPI_Errhandler_free(&mut handler));
    }
}

/// The rank of this process, and the number of ranks.
pub(super) fn place_in(communicator: MPI_Comm) -> [usize; 2] {
    let (mut rank, mut size) = (0, 0);
    // SAFETY: callers hold the communicator.
    unsafe {
        call!(MPI_Comm_rank(communicator, &mut rank));
        call!(MPI_Comm_size(communicator, &mut size));
    }
    [rank as usize, size as usize]
}

/// A communicator of our own. It may outlive MPI.
pub struct Owned(MPI_Comm);

// SAFETY: a handle belongs to the process, and calls are made from one thread at a time.
unsafe impl Send for Owned {}

// SAFETY: the handle is valid while this value lives.
unsafe impl AsRaw for Owned {
    type Raw = MPI_Comm;

    fn as_raw(&self) -> MPI_Comm {
        self.0
    }
}

impl Owned {
    fn made_by(make: impl FnOnce(&mut MPI_Comm)) -> Self {
        // SAFETY: it is a constant.
        let mut made = unsafe { ffi::RSMPI_COMM_NULL };
        make(&mut made);
        make_errors_fatal(made);
        Self(made)
    }

    /// Collective.
    pub(super) fn duplicate(original: MPI_Comm) -> Self {
        // SAFETY: callers hold the original.
        Self::made_by(|made| unsafe { call!(MPI_Comm_dup(original, made)) })
    }

    /// Collective: the ranks that share this one's memory.
    pub(super) fn on_this_node(&self) -> Self {
        // SAFETY: the communicator is alive.
        Self::made_by(|made| unsafe {
            call!(MPI_Comm_split_type(self.0, ffi::RSMPI_COMM_TYPE_SHARED, 0, ffi::RSMPI_INFO_NULL, made));
        })
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        if is_running() {
            // SAFETY: it is ours.
            unsafe { call!(MPI_Comm_free(&mut self.0)) };
        }
    }
}
