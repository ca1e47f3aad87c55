//! What all calls of PETSc share: its errors, its indices and its communicators.

use super::sys;
use crate::error::{Error, Result};
use crate::runtime::comm::Comm;
use crate::runtime::communicator::failed;
use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_int, c_void};

/// `PetscBool` is an enumeration in older releases and a C `bool` in newer ones.
// SAFETY: zero is false in both.
pub const FALSE: sys::PetscBool = unsafe { std::mem::zeroed() };

/// The most unknowns that this PETSc can index.
pub const MOST_UNKNOWNS: usize = sys::PetscInt::MAX as usize;

const PETSC_ERR_MPI: sys::PetscErrorCode = 98;

thread_local! {
    /// What PETSc said about the error that is on its way up.
    static MESSAGE: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Grids are checked against [`MOST_UNKNOWNS`] before a solve.
pub fn index(value: usize) -> sys::PetscInt {
    value.try_into().expect("an index past the range of PetscInt")
}

pub fn raw_communicator(comm: &Comm) -> mpi::ffi::MPI_Comm {
    mpi::raw::AsRaw::as_raw(comm.communicator().expect("PETSc runs on MPI"))
}

/// Our calls are fixed and tested, so an error in one comes from the user's PETSc options.
pub fn check(code: sys::PetscErrorCode) -> Result<()> {
    if code == 0 {
        return Ok(());
    }
    if code == PETSC_ERR_MPI {
        // Our handler is not in place then, and PETSc has printed its own trace.
        failed("MPI_Bcast, MPI_Barrier or a local MPI call", "PETSc was starting or ending");
    }
    let message = MESSAGE.take().unwrap_or_else(|| format!("error code {code}"));
    Err(Error::input(format!("PETSc failed; check the options after `--`: {}", message.trim())))
}

/// PETSc names only its own function. Those that reduce or lay out a vector make one kind of MPI call.
fn mpi_call_in(function: &str) -> &'static str {
    match function {
        "PetscLayoutSetUp" => "MPI_Allgather",
        "PetscCommDuplicate" => "MPI_Comm_dup or a local MPI call",
        _ if function.starts_with("Vec") && (function.contains("Norm") || function.contains("Dot")) => {
            "MPI_Allreduce"
        }
        _ => "an MPI call",
    }
}

pub unsafe extern "C" fn remember_error(
    _: mpi::ffi::MPI_Comm,
    line: c_int,
    function: *const c_char,
    file: *const c_char,
    code: sys::PetscErrorCode,
    kind: sys::PetscErrorType,
    message: *const c_char,
    _: *mut c_void,
) -> sys::PetscErrorCode {
    // SAFETY: PETSc passes C strings that live through the call.
    let text =
        |text: *const c_char| (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy());
    if code == PETSC_ERR_MPI {
        let [function, file, message] = [function, file, message].map(|part| text(part).unwrap_or_default());
        failed(mpi_call_in(&function), &format!("{message}, in PETSc's {function} at {file}:{line}"));
    }
    if kind == sys::PETSC_ERROR_INITIAL {
        MESSAGE.set(text(message).map(String::from));
    }
    code
}
