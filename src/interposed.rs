//! Ends the job when one of these calls fails inside HDF5. This belongs to the command alone.
//!
//! HDF5 has MPI return errors to it, and then goes on to calls that the other ranks never make, so all would
//! wait for ever. These functions come before MPI's own, and before those of any profiling tool, which they call.

use hyperboloid::mpi::ffi::{self, MPI_Comm, MPI_Datatype, MPI_File, MPI_Offset, MPI_Op, MPI_Status};
use std::ffi::{c_int, c_void};
use std::sync::OnceLock;

macro_rules! checked {
    ($name:ident / $plain:ident($($argument:ident: $kind:ty),*)) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $kind),*) -> c_int {
            type Call = unsafe extern "C" fn($($kind),*) -> c_int;
            static NEXT: OnceLock<Option<Call>> = OnceLock::new();
            let name = concat!(stringify!($name), "\0").as_ptr().cast();
            // SAFETY: the next function of this name is MPI's or a tool's, with this type, and gets the caller's arguments.
            unsafe {
                let next = || std::mem::transmute::<*mut c_void, Option<Call>>(libc::dlsym(libc::RTLD_NEXT, name));
                let code = NEXT.get_or_init(next).unwrap_or(ffi::$plain)($($argument),*);
                if code != 0 {
                    ffi::MPI_Comm_call_errhandler(ffi::RSMPI_COMM_WORLD, code);
                }
                code
            }
        }
    };
}

checked!(MPI_Barrier / PMPI_Barrier(comm: MPI_Comm));
checked!(MPI_Bcast / PMPI_Bcast(
    values: *mut c_void, count: c_int, kind: MPI_Datatype, root: c_int, comm: MPI_Comm
));
checked!(MPI_Allreduce / PMPI_Allreduce(
    own: *const c_void, all: *mut c_void, count: c_int, kind: MPI_Datatype, operation: MPI_Op, comm: MPI_Comm
));
checked!(MPI_Comm_dup / PMPI_Comm_dup(comm: MPI_Comm, copy: *mut MPI_Comm));
checked!(MPI_Comm_free / PMPI_Comm_free(comm: *mut MPI_Comm));
checked!(MPI_Type_commit / PMPI_Type_commit(kind: *mut MPI_Datatype));
checked!(MPI_File_get_size / PMPI_File_get_size(file: MPI_File, size: *mut MPI_Offset));
checked!(MPI_File_set_size / PMPI_File_set_size(file: MPI_File, size: MPI_Offset));
checked!(MPI_File_write_at / PMPI_File_write_at(
    file: MPI_File, offset: MPI_Offset, values: *const c_void, count: c_int, kind: MPI_Datatype, status: *mut MPI_Status
));
checked!(MPI_File_read_at / PMPI_File_read_at(
    file: MPI_File, offset: MPI_Offset, values: *mut c_void, count: c_int, kind: MPI_Datatype, status: *mut MPI_Status
));
