//! The largest of all ranks' numbers, for which a rank need not wait, or not for ever.

use super::communicator::{abort, call, world_rank};
use crate::error::Error;
use mpi::ffi::{self, MPI_Comm, MPI_Request};
use std::time::{Duration, Instant};

/// How long a rank with an error waits to hear that the others have stopped too.
const PATIENCE: Duration = Duration::from_secs(10);

/// It must be waited for, or have ended, before it is dropped.
pub struct Vote {
    request: MPI_Request,
    /// This rank's, and the largest.
    numbers: Box<[f64; 2]>,
}

// SAFETY: a handle belongs to the process, and calls are made from one thread at a time.
unsafe impl Send for Vote {}

impl Vote {
    /// Collective, but returns at once.
    pub fn cast(communicator: MPI_Comm, number: f64) -> Self {
        // SAFETY: the numbers stay in their box until the request has ended.
        unsafe {
            let mut vote = Self { request: ffi::RSMPI_REQUEST_NULL, numbers: Box::new([number; 2]) };
            let (own, request) = (vote.numbers.as_mut_ptr(), &mut vote.request);
            let (kind, largest) = (ffi::RSMPI_DOUBLE, ffi::RSMPI_MAX);
            call!(MPI_Iallreduce(own.cast(), own.add(1).cast(), 1, kind, largest, communicator, request));
            vote
        }
    }

    pub fn has_ended(&mut self) -> bool {
        let mut flag = 0;
        // SAFETY: the request is pending or null.
        unsafe { call!(MPI_Test(&mut self.request, &mut flag, ffi::RSMPI_STATUS_IGNORE)) };
        flag != 0
    }

    pub fn wait(mut self) -> f64 {
        // SAFETY: the request is pending or null.
        unsafe { call!(MPI_Wait(&mut self.request, ffi::RSMPI_STATUS_IGNORE)) };
        self.numbers[1]
    }

    /// An error that struck inside MPI, PETSc or HDF5 on some ranks leaves the others waiting there,
    /// so that they never vote. Then this ends the job with `error`.
    pub fn wait_or_abort(mut self, error: &Error) -> f64 {
        let began = Instant::now();
        while !self.has_ended() {
            if began.elapsed() > PATIENCE {
                abort(error.exit_status().into(), format_args!("on rank {}: {error}", world_rank()));
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        self.wait()
    }
}
