//! Which ranks still hold a solver. One that drops it says so, so that the others do not wait for it in a solve.

use super::comm::Comm;
use super::communicator::{Owned, call};
use super::vote::Vote;
use crate::error::{Error, Result};
use mpi::ffi::{self, MPI_Comm};
use mpi::raw::AsRaw;
use std::ffi::{c_int, c_void};
use std::ptr::null_mut;
use std::sync::{Arc, Mutex, MutexGuard, Once, PoisonError};

/// The vote of a rank that takes part. One that leaves votes its rank.
const PRESENT: f64 = -1.0;

struct Record {
    communicator: Owned,
    rank: usize,
    /// A rank that has left. No vote follows that.
    absent: Option<usize>,
    farewell: Option<Vote>,
}

/// Those of all solvers, kept until the other ranks have heard the farewell.
static RECORDS: Mutex<Vec<Arc<Mutex<Record>>>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Record {
    fn leave(&mut self) {
        if self.absent.is_none() {
            self.absent = Some(self.rank);
            self.farewell = Some(Vote::cast(self.communicator.as_raw(), self.rank as f64));
        }
    }
}

/// `MPI_Finalize` begins by calling this, and no request may be pending after it.
unsafe extern "C" fn leave_all(_: MPI_Comm, _: c_int, _: *mut c_void, _: *mut c_void) -> c_int {
    let records = std::mem::take(&mut *lock(&RECORDS));
    records.iter().for_each(|record| lock(record).leave());
    records.iter().filter_map(|record| lock(record).farewell.take()).for_each(|vote| _ = vote.wait());
    0
}

pub struct Roll(Arc<Mutex<Record>>);

impl Roll {
    /// Collective. A lone rank needs none.
    pub fn new(comm: &Comm) -> Option<Self> {
        static HOOK: Once = Once::new();
        let communicator = Owned::duplicate(comm.others()?);
        // SAFETY: MPI is running, and neither callback needs any state.
        HOOK.call_once(|| unsafe {
            let mut key = 0;
            call!(MPI_Comm_create_keyval(Some(keep_no_copy), Some(leave_all), &mut key, null_mut()));
            call!(MPI_Comm_set_attr(ffi::RSMPI_COMM_SELF, key, null_mut()));
        });
        let record = Record { communicator, rank: comm.rank(), absent: None, farewell: None };
        let (record, mut records) = (Arc::new(Mutex::new(record)), lock(&RECORDS));
        records.retain(|record| {
            let Record { absent, farewell, .. } = &mut *lock(record);
            absent.is_none() || farewell.as_mut().is_some_and(|vote| !vote.has_ended())
        });
        records.push(record.clone());
        Some(Self(record))
    }

    /// Collective, except for ranks that have left, whom the error names.
    pub fn call(&self) -> Result<()> {
        let mut record = lock(&self.0);
        if record.absent.is_none() {
            let highest = Vote::cast(record.communicator.as_raw(), PRESENT).wait();
            record.absent = (highest != PRESENT).then_some(highest as usize);
        }
        record.absent.map_or(Ok(()), |rank| {
            Err(Error::input(format!(
                "rank {rank} has dropped its solver or has ended, and all ranks must solve together"
            )))
        })
    }

    /// Collective: waits for all ranks, and ends the job if some never come and this one has an `error`.
    pub fn close(&self, error: Option<&Error>) {
        let vote = Vote::cast(lock(&self.0).communicator.as_raw(), PRESENT);
        match error {
            Some(error) => vote.wait_or_abort(error),
            None => vote.wait(),
        };
    }
}

unsafe extern "C" fn keep_no_copy(
    _: MPI_Comm,
    _: c_int,
    _: *mut c_void,
    _: *mut c_void,
    _: *mut c_void,
    is_copied: *mut c_int,
) -> c_int {
    // SAFETY: MPI passes a place for the answer.
    unsafe { *is_copied = 0 };
    0
}

impl Drop for Roll {
    fn drop(&mut self) {
        lock(&self.0).leave();
    }
}
