//! Copies of the few planes (all points at one u) that a rank reads but does not own.

use super::comm::{Comm, block, count};
use super::communicator::call;
use mpi::ffi;
use mpi::raw::AsRaw;
use mpi::traits::Equivalence;
use std::ops::Range;

pub struct Ghosts<T = f32> {
    comm: Comm,
    owned: Range<usize>,
    plane: usize,
    /// (rank, plane), ordered by plane for each rank, so that messages match without tags.
    sends: Vec<(usize, usize)>,
    receives: Vec<(usize, usize)>,
    copies: Vec<T>,
}

impl<T: Equivalence + Default + Clone> Ghosts<T> {
    /// For `n` planes of `plane` values, where `reads(rank)` lists the planes that a rank reads.
    pub fn new(comm: &Comm, n: usize, plane: usize, reads: impl Fn(usize) -> Vec<usize>) -> Self {
        let owned = comm.block(n);
        let (mut sends, mut receives) = (Vec::new(), Vec::new());
        for rank in 0..comm.size() {
            let mut foreign = reads(rank);
            foreign.retain(|i| !block(n, rank, comm.size()).contains(i));
            foreign.sort_unstable();
            foreign.dedup();
            if rank == comm.rank() {
                receives.extend(foreign.iter().map(|&i| (i * comm.size() / n, i)));
            } else {
                sends.extend(foreign.iter().filter(|i| owned.contains(i)).map(|&i| (rank, i)));
            }
        }
        let copies = vec![T::default(); receives.len() * plane];
        Self { comm: comm.clone(), owned, plane, sends, receives, copies }
    }

    /// Collective: refreshes the copies from each owner's `local` planes.
    pub fn update(&mut self, local: &[T]) {
        let Some(world) = self.comm.others() else { return };
        let (len, kind) = (count(self.plane), T::equivalent_datatype().as_raw());
        // SAFETY: each message is one plane, and all have ended on return.
        unsafe {
            let mut requests = vec![ffi::RSMPI_REQUEST_NULL; self.receives.len() + self.sends.len()];
            let (incoming, outgoing) = requests.split_at_mut(self.receives.len());
            for ((&(rank, _), copy), request) in
                self.receives.iter().zip(self.copies.chunks_mut(self.plane)).zip(incoming)
            {
                call!(MPI_Irecv(copy.as_mut_ptr().cast(), len, kind, count(rank), 0, world, request));
            }
            for (&(rank, i), request) in self.sends.iter().zip(outgoing) {
                let plane = &local[(i - self.owned.start) * self.plane..][..self.plane];
                self.comm.record(size_of_val(plane));
                call!(MPI_Isend(plane.as_ptr().cast(), len, kind, count(rank), 0, world, request));
            }
            requests.iter_mut().for_each(|request| call!(MPI_Wait(request, ffi::RSMPI_STATUS_IGNORE)));
        }
    }

    /// The `local` planes together with the copies.
    pub fn beside<'a>(&'a self, local: &'a [T]) -> Planes<'a, T> {
        Planes {
            first: self.owned.start,
            plane: self.plane,
            local,
            receives: &self.receives,
            copies: &self.copies,
        }
    }
}

/// The planes that a rank can read. Its threads may share this.
pub struct Planes<'a, T> {
    first: usize,
    plane: usize,
    local: &'a [T],
    receives: &'a [(usize, usize)],
    copies: &'a [T],
}

impl<'a, T> Planes<'a, T> {
    /// The plane with the global index `i`, owned or copied.
    #[inline]
    pub fn get(&self, i: usize) -> &'a [T] {
        let own =
            i.checked_sub(self.first).and_then(|i| self.local.get(i * self.plane..(i + 1) * self.plane));
        own.unwrap_or_else(|| {
            let slot = self.receives.iter().position(|&(_, plane)| plane == i);
            &self.copies[slot.expect("the plane was listed as read") * self.plane..][..self.plane]
        })
    }
}
