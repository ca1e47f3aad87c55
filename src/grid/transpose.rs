//! Lines along u, which run across the ranks.

use super::Grid;
use crate::real::{Buffer, Real, vectorised};
use crate::runtime::{Team, block};
use crate::spectral::Topology;
use crate::spectral::batch::{Batch, gather_columns, load, reserve, scatter_columns, store};
use crate::spectral::lines::{Emit, batches};
use std::ops::Range;

/// One all-to-all hands each rank whole lines of all sources, and one returns the targets.
/// The part that a rank would send to itself is read and written in place.
pub struct Transposer<T: Real> {
    team: Team,
    slab: usize,
    lens: [usize; 2],
    /// The slabs that count as one when ranks take their blocks.
    parts: usize,
    batch: Batch<T>,
}

impl<T: Real> Transposer<T> {
    /// From the lines of `grid` to those of a grid with `nu` points.
    pub fn new(grid: &Grid, nu: usize) -> Self {
        let parts = if grid.topology == Topology::Slab { 1 } else { 2 };
        let (slab, lens) = (grid.size.slab() / parts, [parts * grid.size.nu, parts * nu]);
        Self { team: grid.team.clone(), slab, lens, parts, batch: Vec::new() }
    }

    /// Collective. The operation's first argument is the number of the source. A target that
    /// `is_odd`, as a first derivative is, changes its sign where a line runs against θ.
    pub fn along_u(
        &mut self,
        sources: &[&[T]],
        targets: &mut [&mut [T]],
        is_odd: impl Fn(usize) -> bool,
        mut operation: impl FnMut(usize, &mut Batch<T>, Emit<'_, T>),
    ) {
        if self.parts == 1 {
            return self.along_lines(sources, targets, operation);
        }
        // Half slabs alternate between the two meridians of a great circle.
        let [from, to] = self.lens;
        let (mut circle, mut halves): (Batch<T>, Batch<T>) = (Vec::new(), bytemuck::zeroed_vec(to));
        self.along_lines(sources, targets, |source, batch, emit| {
            reserve::<T>(&mut circle, from);
            for (i, pair) in batch[..from].chunks_exact(2).enumerate() {
                (circle[i], circle[from - 1 - i]) = (pair[0], pair[1]);
            }
            operation(source, &mut circle, &mut |target, lines| {
                let sign = if is_odd(target) { -1.0 } else { 1.0 };
                vectorised!(simd => for (i, pair) in halves.chunks_exact_mut(2).enumerate() {
                    pair[0] = lines[i];
                    pair[1] = store::<T, _>(load::<T, _>(simd, &lines[to - 1 - i]).scaled(sign));
                });
                emit(target, &halves);
            });
        });
    }

    fn along_lines(
        &mut self,
        sources: &[&[T]],
        targets: &mut [&mut [T]],
        mut operation: impl FnMut(usize, &mut Batch<T>, Emit<'_, T>),
    ) {
        let Self { team, slab, lens, parts, batch } = self;
        let inward = Route { team, slab: *slab, len: lens[0], parts: *parts, fields: sources.len() };
        let outward = Route { team, slab: *slab, len: lens[1], parts: *parts, fields: targets.len() };
        // Taken for this call only, so that all transposers share the same memory. `packed` is indexed
        // [rank][own slab][field][that rank's column], and the pencils [foreign slab][field][own column].
        let lengths =
            [inward.packed_len().max(outward.packed_len()), inward.pencil_len(), outward.pencil_len()];
        let mut buffers = lengths.map(Buffer::<T>::blank);
        let [packed, incoming, outgoing] = buffers.each_mut().map(|buffer| &mut buffer[..]);

        inward.each_piece(|field, piece, place| packed[place].copy_from_slice(&sources[field][piece]));
        team.all_exchange(packed, |rank| inward.packed_for(rank), incoming, |rank| inward.pencils_of(rank));
        let columns = team.block(*slab);
        for (number, source) in sources.iter().enumerate() {
            for (first, width) in batches(columns.len()) {
                reserve::<T>(batch, lens[0]);
                for (lines, start, stride, own) in inward.segments(number, first) {
                    gather_columns(
                        &(if own { source } else { &*incoming })[start..],
                        stride,
                        width,
                        &mut batch[lines],
                    );
                }
                operation(number, batch, &mut |target, result| {
                    for (lines, start, stride, own) in outward.segments(target, first) {
                        let values = if own { &mut *targets[target] } else { &mut *outgoing };
                        scatter_columns(&result[lines], &mut values[start..], stride, width);
                    }
                });
            }
        }
        if !targets.is_empty() {
            team.all_exchange(
                outgoing,
                |rank| outward.pencils_of(rank),
                packed,
                |rank| outward.packed_for(rank),
            );
            outward.each_piece(|field, piece, place| targets[field][piece].copy_from_slice(&packed[place]));
        }
    }
}

/// The layout of one transpose of `fields` fields of `len` slabs.
struct Route<'a> {
    team: &'a Team,
    slab: usize,
    len: usize,
    parts: usize,
    fields: usize,
}

impl Route<'_> {
    fn slabs(&self, rank: usize) -> Range<usize> {
        let whole = block(self.len / self.parts, rank, self.team.size());
        self.parts * whole.start..self.parts * whole.end
    }

    fn foreign(&self, n: usize, rank: usize) -> Range<usize> {
        if rank == self.team.rank() { 0..0 } else { block(n, rank, self.team.size()) }
    }

    fn packed_for(&self, rank: usize) -> usize {
        self.slabs(self.team.rank()).len() * self.fields * self.foreign(self.slab, rank).len()
    }

    fn pencils_of(&self, rank: usize) -> usize {
        let slabs = if rank == self.team.rank() { 0 } else { self.slabs(rank).len() };
        slabs * self.fields * self.team.block(self.slab).len()
    }

    fn packed_len(&self) -> usize {
        (0..self.team.size()).map(|rank| self.packed_for(rank)).sum()
    }

    fn pencil_len(&self) -> usize {
        (0..self.team.size()).map(|rank| self.pencils_of(rank)).sum()
    }

    /// Visits each contiguous piece: its field, its place there, and its place in `packed`.
    fn each_piece(&self, mut visit: impl FnMut(usize, Range<usize>, Range<usize>)) {
        let mut end = 0;
        for columns in (0..self.team.size()).map(|rank| self.foreign(self.slab, rank)) {
            for start in (0..self.slabs(self.team.rank()).len()).map(|i| i * self.slab) {
                for field in 0..self.fields {
                    end += columns.len();
                    visit(field, start + columns.start..start + columns.end, end - columns.len()..end);
                }
            }
        }
    }

    /// The parts of the lines from own column `first` on: the entries, where they start, their
    /// stride, and whether they are in the field itself or in the pencils.
    fn segments(
        &self,
        field: usize,
        first: usize,
    ) -> impl Iterator<Item = (Range<usize>, usize, usize, bool)> {
        let (own, columns) = (self.slabs(self.team.rank()), self.team.block(self.slab));
        let (start, stride) = (field * columns.len() + first, self.fields * columns.len());
        [
            (0..own.start, start, stride, false),
            (own.clone(), columns.start + first, self.slab, true),
            (own.end..self.len, own.start * stride + start, stride, false),
        ]
        .into_iter()
        .filter(|(entries, ..)| !entries.is_empty())
    }
}
