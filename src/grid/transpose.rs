//! Lines along u, which run across the ranks.

use super::block::Grid;
use crate::real::threads::{Disjoint, share};
use crate::real::{Buffer, Real, vectorised};
use crate::runtime::{Comm, Parcel, block};
use crate::spectral::Topology;
use crate::spectral::batch::{
    Batch, Entry, LINES, gather_columns, load, reserve, scatter_own_columns, store,
};
use crate::spectral::lines::{Emit, Lines};
use std::ops::Range;

/// Its arguments are a thread's transforms, the number of the source, and that source's lines.
type Operation<'a, T, S> = dyn Fn(&mut S, usize, &mut Batch<T>, Emit<'_, T>) + Sync + 'a;

/// One all-to-all hands each rank whole lines of all sources, and one returns the targets.
/// The part that a rank would send to itself is read and written in place.
pub struct Transposer<T: Real, S> {
    comm: Comm,
    plane: usize,
    lens: [usize; 2],
    /// The planes that count as one when ranks take their blocks.
    parts: usize,
    /// With the room to turn half planes into great circles, and back.
    lines: Lines<T, (S, [Batch<T>; 2])>,
}

impl<T: Real, S: Send> Transposer<T, S> {
    /// From the lines of `grid` to those of a grid with `nu` points. Each thread will `make` its transforms.
    pub fn new(grid: &Grid, nu: usize, make: impl Fn() -> S + Send + Sync + 'static) -> Self {
        let parts = if grid.topology == Topology::Slab { 1 } else { 2 };
        let (plane, lens) = (grid.size.plane() / parts, [parts * grid.size.nu, parts * nu]);
        let lines = Lines::new(move || (make(), Default::default()));
        Self { comm: grid.comm.clone(), plane, lens, parts, lines }
    }

    pub fn into_all(self) -> impl Iterator<Item = S> {
        self.lines.into_all().map(|(tools, _)| tools)
    }

    /// Collective: one [`Job`] by itself.
    pub fn along_u(
        &mut self,
        sources: &[&[T]],
        targets: &mut [&mut [T]],
        is_odd: &[bool],
        operation: &Operation<'_, T, S>,
    ) {
        let targets = targets.iter_mut().map(|target| &mut **target).collect();
        let (sources, is_odd, operation) = (sources.to_vec(), is_odd.to_vec(), Box::new(operation));
        transform_together(vec![Job { transposer: self, sources, targets, is_odd, operation }]);
    }
}

/// The work on the lines of one patch. A target that `is_odd`, as a first derivative is, changes its sign
/// where a line runs against θ. Each target must come from one source.
pub struct Job<'a, T: Real, S> {
    pub transposer: &'a mut Transposer<T, S>,
    pub sources: Vec<&'a [T]>,
    pub targets: Vec<&'a mut [T]>,
    pub is_odd: Vec<bool>,
    pub operation: Box<Operation<'a, T, S>>,
}

/// The routes of a job, with buffers that are taken for one call only, so that all jobs share the same memory.
struct Transit<T: Real> {
    inward: Route,
    outward: Route,
    /// Indexed [rank][own plane][field][that rank's column].
    packed: Buffer<T>,
    /// The pencils, indexed [foreign plane][field][own column].
    incoming: Buffer<T>,
    outgoing: Buffer<T>,
}

impl<T: Real, S: Send> Job<'_, T, S> {
    fn pack(&self) -> Transit<T> {
        let &Transposer { ref comm, plane, lens, parts, .. } = &*self.transposer;
        let route = |len: usize, fields: usize| Route {
            rank: comm.rank(),
            ranks: comm.size(),
            plane,
            len,
            parts,
            fields,
        };
        let (inward, outward) = (route(lens[0], self.sources.len()), route(lens[1], self.targets.len()));
        let lengths =
            [inward.packed_len().max(outward.packed_len()), inward.pencil_len(), outward.pencil_len()];
        let ([mut packed, incoming, outgoing], sources) = (lengths.map(Buffer::<T>::blank), &self.sources);
        inward.each_piece(&mut packed, |field, start, place| {
            place.copy_from_slice(&sources[field][start..][..place.len()])
        });
        Transit { inward, outward, packed, incoming, outgoing }
    }

    fn transform(&mut self, Transit { inward, outward, incoming, outgoing, .. }: &mut Transit<T>) {
        let Self { transposer: Transposer { lens, parts, lines, .. }, sources, targets, is_odd, operation } =
            self;
        let ([from, to], columns, incoming) = (*lens, inward.columns().len(), &incoming[..]);
        let (targets, pencils) = (Disjoint::each(targets), Disjoint::new(outgoing));
        lines.share(
            columns.div_ceil(LINES) * sources.len(),
            from,
            |(tools, [circle, halves]), batch, index| {
                let (number, first) = (index % sources.len(), index / sources.len() * LINES);
                let width = LINES.min(columns - first);
                for (lines, start, stride, own) in inward.segments(number, first) {
                    let values = if own { sources[number] } else { incoming };
                    gather_columns(&values[start..], stride, width, &mut batch[lines]);
                }
                let mut scatter = |target: usize, result: &[Entry<T>]| {
                    for (lines, start, stride, own) in outward.segments(target, first) {
                        let values = if own { &targets[target] } else { &pencils };
                        // SAFETY: these columns of the target belong to this batch alone.
                        unsafe { scatter_own_columns(&result[lines], values, start, stride, width) };
                    }
                };
                if *parts == 1 {
                    return operation(tools, number, batch, &mut scatter);
                }
                // Half planes alternate between the two meridians of a great circle.
                reserve::<T>(circle, from);
                reserve::<T>(halves, to);
                for (i, pair) in batch[..from].chunks_exact(2).enumerate() {
                    (circle[i], circle[from - 1 - i]) = (pair[0], pair[1]);
                }
                operation(tools, number, circle, &mut |target, lines| {
                    fold_circle::<T>(&lines[..to], if is_odd[target] { -1.0 } else { 1.0 }, halves);
                    scatter(target, halves);
                });
            },
        );
    }

    fn unpack(&mut self, Transit { outward, packed, .. }: &mut Transit<T>) {
        let targets = Disjoint::each(&mut self.targets);
        outward.each_piece(packed, |field, start, place| {
            // SAFETY: no two pieces overlap.
            unsafe { targets[field].part(start, place.len()) }.copy_from_slice(place);
        });
    }
}

/// Collective: some jobs share their two all-to-alls.
pub fn transform_together<T: Real, S: Send>(mut jobs: Vec<Job<'_, T, S>>) {
    let Some(comm) = jobs.first().map(|job| job.transposer.comm.clone()) else { return };
    let mut transits: Vec<Transit<T>> = jobs.iter().map(Job::pack).collect();
    let inward = transits.iter_mut().map(|Transit { inward, packed, incoming, .. }| {
        let [to, from] = inward.lengths();
        Parcel { outgoing: packed, to, incoming, from }
    });
    comm.all_exchange_each(&mut inward.collect::<Vec<_>>());
    jobs.iter_mut().zip(&mut transits).for_each(|(job, transit)| job.transform(transit));
    if jobs.iter().all(|job| job.targets.is_empty()) {
        return;
    }
    let outward = transits.iter_mut().map(|Transit { outward, packed, outgoing, .. }| {
        let [from, to] = outward.lengths();
        Parcel { outgoing, to, incoming: packed, from }
    });
    comm.all_exchange_each(&mut outward.collect::<Vec<_>>());
    jobs.iter_mut().zip(&mut transits).for_each(|(job, transit)| job.unpack(transit));
}

fn fold_circle<T: Real>(circle: &[[T::Pack; 2]], sign: f64, halves: &mut Batch<T>) {
    vectorised!(simd => for (i, pair) in halves.chunks_exact_mut(2).enumerate() {
        pair[0] = circle[i];
        pair[1] = store::<T, _>(load::<T, _>(simd, &circle[circle.len() - 1 - i]).scaled(sign));
    });
}

/// The layout of one transpose of `fields` fields of `len` planes.
struct Route {
    rank: usize,
    ranks: usize,
    plane: usize,
    len: usize,
    parts: usize,
    fields: usize,
}

impl Route {
    fn planes(&self, rank: usize) -> Range<usize> {
        let whole = block(self.len / self.parts, rank, self.ranks);
        self.parts * whole.start..self.parts * whole.end
    }

    fn columns(&self) -> Range<usize> {
        block(self.plane, self.rank, self.ranks)
    }

    fn foreign(&self, n: usize, rank: usize) -> Range<usize> {
        if rank == self.rank { 0..0 } else { block(n, rank, self.ranks) }
    }

    fn packed_for(&self, rank: usize) -> usize {
        self.planes(self.rank).len() * self.fields * self.foreign(self.plane, rank).len()
    }

    fn pencils_of(&self, rank: usize) -> usize {
        let planes = if rank == self.rank { 0 } else { self.planes(rank).len() };
        planes * self.fields * self.columns().len()
    }

    /// For each rank, of its part of `packed` and of the pencils.
    fn lengths(&self) -> [Vec<usize>; 2] {
        [Self::packed_for, Self::pencils_of]
            .map(|length| (0..self.ranks).map(|rank| length(self, rank)).collect())
    }

    fn packed_len(&self) -> usize {
        (0..self.ranks).map(|rank| self.packed_for(rank)).sum()
    }

    fn pencil_len(&self) -> usize {
        (0..self.ranks).map(|rank| self.pencils_of(rank)).sum()
    }

    /// Visits each contiguous piece: its field, where it starts there, and its place in `packed`.
    fn each_piece<T: Send>(&self, mut packed: &mut [T], visit: impl Fn(usize, usize, &mut [T]) + Sync) {
        let (size, mut planes) = (self.packed_len(), Vec::new());
        for columns in
            (0..self.ranks).map(|rank| self.foreign(self.plane, rank)).filter(|columns| !columns.is_empty())
        {
            for i in 0..self.planes(self.rank).len() {
                let pieces =
                    packed.split_off_mut(..self.fields * columns.len()).expect("there is room for all");
                planes.push((i * self.plane + columns.start, pieces.chunks_mut(columns.len())));
            }
        }
        share(size, planes.into_iter(), |(start, pieces)| {
            pieces.enumerate().for_each(|(field, piece)| visit(field, start, piece));
        });
    }

    /// The parts of the lines from own column `first` on: the entries, where they start, their
    /// stride, and whether they are in the field itself or in the pencils.
    fn segments(
        &self,
        field: usize,
        first: usize,
    ) -> impl Iterator<Item = (Range<usize>, usize, usize, bool)> {
        let (own, columns) = (self.planes(self.rank), self.columns());
        let (start, stride) = (field * columns.len() + first, self.fields * columns.len());
        [
            (0..own.start, start, stride, false),
            (own.clone(), columns.start + first, self.plane, true),
            (own.end..self.len, own.start * stride + start, stride, false),
        ]
        .into_iter()
        .filter(|(entries, ..)| !entries.is_empty())
    }
}
