//! The ranks that share a grid: blocks, reductions, exchanges, and agreeing on an error.

use crate::error::{Error, Result};
use crate::real::larger;
use bytemuck::Pod;
use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;
use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

/// The part of 0..n that `rank` of `size` ranks owns. It may be empty.
pub fn block(n: usize, rank: usize, size: usize) -> Range<usize> {
    (rank * n).div_ceil(size)..((rank + 1) * n).div_ceil(size)
}

/// A communicator, or one process without MPI. Every method that says "all" is collective.
#[derive(Clone)]
pub struct Team(Rc<Members>);

struct Members {
    communicator: Option<SimpleCommunicator>,
    rank: usize,
    size: usize,
    /// Messages and bytes of field data sent by this rank.
    sent: Cell<[u64; 2]>,
}

/// The count as MPI takes it. Grids are checked against this limit before a solve.
fn count(value: usize) -> mpi::Count {
    value.try_into().expect("a message of more than 2^31 words")
}

/// Counts and displacements of consecutive parts.
fn layout(lengths: impl Iterator<Item = usize>) -> (Vec<mpi::Count>, Vec<mpi::Count>) {
    let mut end = 0;
    lengths
        .map(|length| {
            end += length;
            (count(length), count(end - length))
        })
        .unzip()
}

impl Team {
    pub fn alone() -> Self {
        Self(Rc::new(Members { communicator: None, rank: 0, size: 1, sent: Cell::default() }))
    }

    /// On a duplicate, so that no message of ours meets one of the caller's.
    pub fn new(communicator: &impl Communicator) -> Self {
        let (rank, size) = (communicator.rank() as usize, communicator.size() as usize);
        Self(Rc::new(Members {
            communicator: Some(communicator.duplicate()),
            rank,
            size,
            sent: Cell::default(),
        }))
    }

    pub fn rank(&self) -> usize {
        self.0.rank
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn is_root(&self) -> bool {
        self.0.rank == 0
    }

    pub fn communicator(&self) -> Option<&SimpleCommunicator> {
        self.0.communicator.as_ref()
    }

    /// The communicator, if there is anybody to talk to.
    pub(super) fn others(&self) -> Option<&SimpleCommunicator> {
        self.communicator().filter(|_| self.size() > 1)
    }

    pub fn block(&self, n: usize) -> Range<usize> {
        block(n, self.rank(), self.size())
    }

    /// How many of all ranks share this rank's memory.
    pub fn all_on_this_node(&self) -> usize {
        self.others().map_or(1, |world| world.split_shared(0).size() as usize)
    }

    pub(super) fn record(&self, bytes: usize) {
        let [messages, total] = self.0.sent.get();
        self.0.sent.set([messages + 1, total + bytes as u64]);
    }

    /// Messages and bytes sent so far by all ranks, in transposes and halos.
    pub fn all_sent(&self) -> [u64; 2] {
        self.0.sent.get().map(|value| self.all_sum(value as f64) as u64)
    }

    /// Elementwise; NaN counts as infinite.
    pub fn all_max_each(&self, values: &mut [f64]) {
        values.iter_mut().for_each(|value| *value = larger(*value, f64::NEG_INFINITY));
        if let Some(world) = self.others() {
            let own = values.to_vec();
            world.all_reduce_into(&own[..], values, SystemOperation::max());
        }
    }

    pub fn all_max(&self, value: f64) -> f64 {
        let mut values = [value];
        self.all_max_each(&mut values);
        values[0]
    }

    /// The least and the largest of all ranks' values.
    pub fn all_range(&self, values: &[f64]) -> [f64; 2] {
        [-1.0, 1.0]
            .map(|sign| sign * self.all_max(values.iter().fold(f64::MIN, |most, x| most.max(sign * x))))
    }

    pub fn all_any(&self, condition: bool) -> bool {
        self.all_max(f64::from(condition)) > 0.0
    }

    pub fn all_sum(&self, value: f64) -> f64 {
        let mut sum = value;
        if let Some(world) = self.others() {
            world.all_reduce_into(&value, &mut sum, SystemOperation::sum());
        }
        sum
    }

    /// Elementwise, and the same to the last bit on every rank.
    pub fn all_sum_each(&self, values: &mut [f64]) {
        if let Some(world) = self.others() {
            let own = values.to_vec();
            world.all_reduce_into(&own[..], values, SystemOperation::sum());
            mpi::collective::Root::broadcast_into(&world.process_at_rank(0), values);
        }
    }

    /// Every rank's values, in rank order. For small things only, never for fields.
    pub fn all_gather<T: Pod>(&self, values: &[T]) -> Vec<T> {
        let Some(world) = self.others() else { return values.to_vec() };
        let mut lengths = vec![0_u64; self.size()];
        world.all_gather_into(&(size_of_val(values) as u64), &mut lengths[..]);
        let mut all: Vec<T> = bytemuck::zeroed_vec(lengths.iter().sum::<u64>() as usize / size_of::<T>());
        if all.is_empty() {
            return all;
        }
        // The address of an empty byte slice is 1, which Open MPI takes for MPI_IN_PLACE.
        let (spare, bytes) = ([0_u8], bytemuck::cast_slice::<T, u8>(values));
        let bytes = if bytes.is_empty() { &spare[..0] } else { bytes };
        let (counts, starts) = layout(lengths.iter().map(|&length| length as usize));
        let mut parts = PartitionMut::new(bytemuck::cast_slice_mut::<T, u8>(&mut all), counts, starts);
        world.all_gather_varcount_into(bytes, &mut parts);
        all
    }

    /// The error of the lowest rank that has one, on all ranks; otherwise each rank's own value.
    pub fn all_agree<T>(&self, outcome: Result<T>) -> Result<T> {
        let first = -self.all_max(if outcome.is_err() { -(self.rank() as f64) } else { f64::NEG_INFINITY });
        if first.is_infinite() {
            return outcome;
        }
        let own = outcome.err().filter(|_| self.rank() == first as usize);
        let text = own.map(|error| serde_json::to_vec(&error).expect("errors serialise")).unwrap_or_default();
        Err(serde_json::from_slice::<Error>(&self.all_gather(&text)).expect("errors deserialise"))
    }

    /// Runs `task` on rank 0 alone, and tells all ranks if it failed.
    pub fn all_await_root<T>(&self, task: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.all_agree(self.is_root().then(task).transpose())
    }

    /// All-to-all: consecutive parts of `outgoing` go to each rank in turn, and likewise arrive.
    pub fn all_exchange<T: Pod>(
        &self,
        outgoing: &[T],
        to: impl Fn(usize) -> usize,
        incoming: &mut [T],
        from: impl Fn(usize) -> usize,
    ) {
        let Some(world) = self.others() else { return };
        let words = size_of::<T>() / size_of::<f64>();
        (0..self.size()).filter(|&rank| to(rank) > 0).for_each(|rank| self.record(to(rank) * size_of::<T>()));
        let (counts, starts) = layout((0..self.size()).map(|rank| to(rank) * words));
        let outgoing = Partition::new(bytemuck::cast_slice::<T, f64>(outgoing), counts, starts);
        let (counts, starts) = layout((0..self.size()).map(|rank| from(rank) * words));
        let mut incoming = PartitionMut::new(bytemuck::cast_slice_mut::<T, f64>(incoming), counts, starts);
        world.all_to_all_varcount_into(&outgoing, &mut incoming);
    }
}
