//! Copies of the few slabs (all points at one u) that a rank reads but does not own.

use super::team::{Team, block};
use mpi::traits::*;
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
        mpi::request::scope(|scope| {
            let incoming: Vec<_> = (self.receives.iter().zip(self.copies.chunks_mut(self.slab)))
                .map(|(&(rank, _), copy)| {
                    world.process_at_rank(rank as i32).immediate_receive_into(scope, copy)
                })
                .collect();
            let outgoing: Vec<_> = (self.sends.iter())
                .map(|&(rank, i)| {
                    let slab = &local[(i - self.owned.start) * self.slab..][..self.slab];
                    self.team.record(size_of_val(slab));
                    world.process_at_rank(rank as i32).immediate_send(scope, slab)
                })
                .collect();
            incoming.into_iter().chain(outgoing).for_each(|request| request.wait_without_status());
        });
    }

    /// The slab with the global index `i`, owned or copied.
    #[inline]
    pub fn slab<'a>(&'a self, local: &'a [T], i: usize) -> &'a [T] {
        if self.owned.contains(&i) {
            return &local[(i - self.owned.start) * self.slab..][..self.slab];
        }
        let slot =
            self.receives.iter().position(|&(_, slab)| slab == i).expect("the slab was listed as read");
        &self.copies[slot * self.slab..][..self.slab]
    }
}
