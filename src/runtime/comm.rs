//! The ranks that share a grid: blocks, reductions, exchanges, and agreeing on an error.

use super::communicator::{Owned, call, place_in};
use super::vote::Vote;
use crate::error::{Error, Result};
use crate::real::larger;
use bytemuck::Pod;
use mpi::ffi::{self, MPI_Comm, MPI_Op};
use mpi::raw::AsRaw;
use mpi::traits::Communicator;
use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;

/// The part of 0..n that `rank` of `size` ranks owns. It may be empty.
pub fn block(n: usize, rank: usize, size: usize) -> Range<usize> {
    (rank * n).div_ceil(size)..((rank + 1) * n).div_ceil(size)
}

/// A communicator, or one process without MPI. Every method that says "all" is collective.
#[derive(Clone)]
pub struct Comm(Rc<Members>);

struct Members {
    communicator: Option<Owned>,
    rank: usize,
    size: usize,
    /// Messages and bytes of field data sent by this rank.
    sent: Cell<[u64; 2]>,
}

/// The count as MPI takes it. Grids are checked against this limit before a solve.
pub(super) fn count(value: usize) -> mpi::Count {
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

impl Comm {
    pub fn alone() -> Self {
        Self(Rc::new(Members { communicator: None, rank: 0, size: 1, sent: Cell::default() }))
    }

    /// On a duplicate, so that no message of ours meets one of the caller's.
    pub fn new(communicator: &impl Communicator) -> Self {
        Self::on(Owned::duplicate(communicator.as_raw()))
    }

    fn on(communicator: Owned) -> Self {
        let [rank, size] = place_in(communicator.as_raw());
        Self(Rc::new(Members { communicator: Some(communicator), rank, size, sent: Cell::default() }))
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

    pub fn communicator(&self) -> Option<&Owned> {
        self.0.communicator.as_ref()
    }

    /// The communicator, if there is anybody to talk to.
    pub(super) fn others(&self) -> Option<MPI_Comm> {
        if self.size() > 1 { self.communicator().map(Owned::as_raw) } else { None }
    }

    pub fn block(&self, n: usize) -> Range<usize> {
        block(n, self.rank(), self.size())
    }

    /// Collective: the ranks that share this rank's memory.
    pub fn on_this_node(&self) -> Self {
        match self.communicator() {
            Some(world) if self.size() > 1 => Self::on(world.on_this_node()),
            _ => Self::alone(),
        }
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
        // SAFETY: it is a constant.
        self.reduce(values, unsafe { ffi::RSMPI_MAX });
    }

    fn reduce(&self, values: &mut [f64], operation: MPI_Op) {
        let Some(world) = self.others() else { return };
        if values.is_empty() {
            return;
        }
        let (own, len) = (values.to_vec(), count(values.len()));
        let (own, all) = (own.as_ptr().cast(), values.as_mut_ptr().cast());
        // SAFETY: both arrays have this length.
        unsafe { call!(MPI_Allreduce(own, all, len, ffi::RSMPI_DOUBLE, operation, world)) };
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
        self.all_max(if condition { 1.0 } else { 0.0 }) > 0.0
    }

    pub fn all_sum(&self, value: f64) -> f64 {
        let mut sum = [value];
        // SAFETY: it is a constant.
        self.reduce(&mut sum, unsafe { ffi::RSMPI_SUM });
        sum[0]
    }

    /// Elementwise, and the same to the last bit on every rank.
    pub fn all_sum_each(&self, values: &mut [f64]) {
        let Some(world) = self.others() else { return };
        // SAFETY: the array has this length.
        unsafe {
            self.reduce(values, ffi::RSMPI_SUM);
            call!(MPI_Bcast(values.as_mut_ptr().cast(), count(values.len()), ffi::RSMPI_DOUBLE, 0, world));
        }
    }

    /// Every rank's values, in rank order. For small things only, never for fields.
    pub fn all_gather<T: Pod>(&self, values: &[T]) -> Vec<T> {
        let Some(world) = self.others() else { return values.to_vec() };
        let mut lengths = vec![0_u64; self.size()];
        let own = [size_of_val(values) as u64];
        // SAFETY: there is room for one number of each rank.
        unsafe {
            let word = ffi::RSMPI_UINT64_T;
            call!(MPI_Allgather(own.as_ptr().cast(), 1, word, lengths.as_mut_ptr().cast(), 1, word, world));
        }
        let mut all: Vec<T> = bytemuck::zeroed_vec(lengths.iter().sum::<u64>() as usize / size_of::<T>());
        if all.is_empty() {
            return all;
        }
        // The address of an empty byte slice is 1, which Open MPI takes for MPI_IN_PLACE.
        let (spare, bytes) = ([0_u8], bytemuck::cast_slice::<T, u8>(values));
        let bytes = if bytes.is_empty() { &spare[..0] } else { bytes };
        let (counts, starts) = layout(lengths.iter().map(|&length| length as usize));
        // SAFETY: `all` has room for the lengths that the ranks have stated.
        unsafe {
            let (own, len, byte) = (bytes.as_ptr().cast(), count(bytes.len()), ffi::RSMPI_UINT8_T);
            let (counts, starts) = (counts.as_ptr(), starts.as_ptr());
            call!(MPI_Allgatherv(own, len, byte, all.as_mut_ptr().cast(), counts, starts, byte, world));
        }
        all
    }

    /// The error of the lowest rank that has one, on all ranks; otherwise each rank's own value.
    pub fn all_agree<T>(&self, outcome: Result<T>) -> Result<T> {
        let Some(world) = self.others() else { return outcome };
        let vote =
            Vote::cast(world, if outcome.is_err() { -(self.rank() as f64) } else { f64::NEG_INFINITY });
        let first = -match &outcome {
            Err(error) if error.is_of_mpi() => vote.wait_or_abort(error),
            _ => vote.wait(),
        };
        if first.is_infinite() {
            return outcome;
        }
        let text = match outcome {
            Err(error) if self.rank() == first as usize => {
                serde_json::to_vec(&error).expect("errors serialise")
            }
            _ => Vec::new(),
        };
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
        let layout = |len: usize, part: &dyn Fn(usize) -> usize| {
            assert!((0..self.size()).map(part).sum::<usize>() <= len);
            layout((0..self.size()).map(|rank| part(rank) * words))
        };
        let (sent, received) = (layout(outgoing.len(), &to), layout(incoming.len(), &from));
        // SAFETY: the parts lie within the two arrays.
        unsafe {
            call!(MPI_Alltoallv(
                outgoing.as_ptr().cast(),
                sent.0.as_ptr(),
                sent.1.as_ptr(),
                ffi::RSMPI_DOUBLE,
                incoming.as_mut_ptr().cast(),
                received.0.as_ptr(),
                received.1.as_ptr(),
                ffi::RSMPI_DOUBLE,
                world,
            ));
        }
    }

    /// Several such exchanges, with one message to each rank.
    pub fn all_exchange_each<T: Pod>(&self, parcels: &mut [Parcel<'_, T>]) {
        if self.size() == 1 {
            return;
        }
        if let [Parcel { outgoing, to, incoming, from }] = parcels {
            return self.all_exchange(outgoing, |rank| to[rank], incoming, |rank| from[rank]);
        }
        let total = |counts: fn(&Parcel<'_, T>, usize) -> usize| -> Vec<usize> {
            (0..self.size()).map(|rank| parcels.iter().map(|parcel| counts(parcel, rank)).sum()).collect()
        };
        let (to, from) = (total(|parcel, rank| parcel.to[rank]), total(|parcel, rank| parcel.from[rank]));
        let mut outgoing = Vec::with_capacity(to.iter().sum());
        for rank in 0..self.size() {
            for parcel in parcels.iter_mut() {
                outgoing.extend(parcel.outgoing.split_off(..parcel.to[rank]).expect("it holds all parts"));
            }
        }
        let mut incoming = bytemuck::zeroed_vec(from.iter().sum());
        self.all_exchange(&outgoing, |rank| to[rank], &mut incoming, |rank| from[rank]);
        let mut rest = &incoming[..];
        for rank in 0..self.size() {
            for parcel in parcels.iter_mut() {
                let place =
                    parcel.incoming.split_off_mut(..parcel.from[rank]).expect("it has room for all parts");
                place.copy_from_slice(rest.split_off(..place.len()).expect("all have come"));
            }
        }
    }

    /// This rank's part of the sum of all ranks' `values`, which are consecutive parts of these lengths. MPI
    /// halves its way there, so that counts as log₂ P messages.
    pub fn all_sum_parts(&self, values: &[f64], length: impl Fn(usize) -> usize) -> Vec<f64> {
        let Some(world) = self.others() else { return values.to_vec() };
        let (counts, mut own) = (layout((0..self.size()).map(&length)).0, vec![0.0; length(self.rank())]);
        assert_eq!((0..self.size()).map(length).sum::<usize>(), values.len());
        (1..=self.size().next_power_of_two().ilog2())
            .for_each(|step| self.record(size_of_val(values) >> step));
        // SAFETY: the counts add up to the length of `values`, and `own` has this rank's.
        unsafe {
            let (from, into) = (values.as_ptr().cast(), own.as_mut_ptr().cast());
            call!(MPI_Reduce_scatter(from, into, counts.as_ptr(), ffi::RSMPI_DOUBLE, ffi::RSMPI_SUM, world));
        }
        own
    }
}

/// One exchange, with the lengths of its consecutive parts for each rank and from each.
pub struct Parcel<'a, T> {
    pub outgoing: &'a [T],
    pub to: Vec<usize>,
    pub incoming: &'a mut [T],
    pub from: Vec<usize>,
}
