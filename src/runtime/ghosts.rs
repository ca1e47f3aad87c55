//! Copies of the few slabs (all points at one u) that a rank reads but does not own.

use super::communicator::call;
use super::team::{Team, block, count};
use mpi::ffi;
use mpi::raw::AsRaw;
use mpi::traits::Equivalence;
use std::ops::Range;

pub struct Ghosts<T = f32> {
    team: Team,
    owned: Range<usize>,
    slab: usize,
    /// (rank, slab), ordered by slab for each rank, so that messages match without tags.
    sends: Vec<(usize, usize)>,
    receives: Vec<(usize, usize)>,
    copies: Vec<T>,
}

impl<T: Equivalence + Default + Clone> Ghosts<T> {
    /// For `n` slabs of `slab` values, where `reads(rank)` lists the slabs that a rank reads.
    pub fn new(team: &Team, n: usize, slab: usize, reads: impl Fn(usize) -> Vec<usize>) -> Self {
        let owned = team.block(n);
        let (mut sends, mut receives) = (Vec::new(), Vec::new());
        for rank in 0..team.size() {
            let mut foreign = reads(rank);
            foreign.retain(|i| !block(n, rank, team.size()).contains(i));
            foreign.sort_unstable();
            foreign.dedup();
            if rank == team.rank() {
                receives.extend(foreign.iter().map(|&i| (i * team.size() / n, i)));
            } else {
                sends.extend(foreign.iter().filter(|i| owned.contains(i)).map(|&i| (rank, i)));
            }
        }
        let copies = vec![T::default(); receives.len() * slab];
        Self { team: team.clone(), owned, slab, sends, receives, copies }
    }

    /// Collective: refreshes the copies from each owner's `local` slabs.
    pub fn update(&mut self, local: &[T]) {
        let Some(world) = self.team.others() else { return };
        let (len, kind) = (count(self.slab), T::equivalent_datatype().as_raw());
        // SAFETY: each message is one slab, and all have ended on return.
        unsafe {
            let mut requests = vec![ffi::RSMPI_REQUEST_NULL; self.receives.len() + self.sends.len()];
            let (incoming, outgoing) = requests.split_at_mut(self.receives.len());
            for ((&(rank, _), copy), request) in
                self.receives.iter().zip(self.copies.chunks_mut(self.slab)).zip(incoming)
            {
                call!(MPI_Irecv(copy.as_mut_ptr().cast(), len, kind, count(rank), 0, world, request));
            }
            for (&(rank, i), request) in self.sends.iter().zip(outgoing) {
                let slab = &local[(i - self.owned.start) * self.slab..][..self.slab];
                self.team.record(size_of_val(slab));
                call!(MPI_Isend(slab.as_ptr().cast(), len, kind, count(rank), 0, world, request));
            }
            requests.iter_mut().for_each(|request| call!(MPI_Wait(request, ffi::RSMPI_STATUS_IGNORE)));
        }
    }

    /// The `local` slabs together with the copies.
    pub fn beside<'a>(&'a self, local: &'a [T]) -> Slabs<'a, T> {
        Slabs {
            first: self.owned.start,
            slab: self.slab,
            local,
            receives: &self.receives,
            copies: &self.copies,
        }
    }
}

/// The slabs that a rank can read. Its threads may share this.
pub struct Slabs<'a, T> {
    first: usize,
    slab: usize,
    local: &'a [T],
    receives: &'a [(usize, usize)],
    copies: &'a [T],
}

impl<'a, T> Slabs<'a, T> {
    /// The slab with the global index `i`, owned or copied.
    #[inline]
    pub fn get(&self, i: usize) -> &'a [T] {
        let own = i.checked_sub(self.first).and_then(|i| self.local.get(i * self.slab..(i + 1) * self.slab));
        own.unwrap_or_else(|| {
            let slot = self.receives.iter().position(|&(_, slab)| slab == i);
            &self.copies[slot.expect("the slab was listed as read") * self.slab..][..self.slab]
        })
    }
}
