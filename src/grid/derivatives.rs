//! Computes a set of partial derivatives of fields with as few transforms as possible.
//!
//! Those along u need a transpose and are whole fields. Those along w and v are made for one
//! chunk of planes at a time, just before they are used. In a core those along v need the antipode,
//! so they come first and are whole too.

use super::block::Grid;
use super::partials::{Partial, Partials};
use super::transpose::{Job, Transposer, transform_together};
use crate::real::threads::{self, Disjoint, Locals, share_with};
use crate::real::{Buffer, Real};
use crate::spectral::batch::LINES;
use crate::spectral::chebyshev::Chebyshev;
use crate::spectral::fourier::Fourier;
use crate::spectral::lines::{Lines, TRANSFORM_PASSES};
use crate::spectral::{Axis, Band, GridSize, Topology};
use std::ops::Range;

/// More fields in a transpose mean fewer messages and larger buffers. It takes at least so many,
const FIELDS_PER_TRANSPOSE: usize = 3;
/// and as many as give a rank this many values.
const VALUES_PER_TRANSPOSE: usize = 1 << 18;
/// Each thread takes chunks of its own if together these are a sixteenth of the field, or have no more points
/// than this. Otherwise the threads share each chunk, which saves memory and needs only one plane.
const MOST_POINTS_UNDER_WAY: usize = 1 << 15;

pub struct Derivatives<T: Real> {
    grid: Grid,
    shared: Shared<T>,
    transposer: Transposer<T, Fourier<T>>,
    diameters: Lines<T, Chebyshev<T>>,
    rooms: Locals<Room<T>>,
}

/// What all threads read.
struct Shared<T> {
    size: GridSize,
    is_core: bool,
    points: usize,
    chunk_points: usize,
    partials: Partials,
    whole: Vec<Buffer<T>>,
}

/// Where a thread makes the derivatives of a chunk.
struct Room<T: Real> {
    values: Vec<Vec<T>>,
    along_w: Lines<T, Fourier<T>>,
    along_v: Lines<T, Chebyshev<T>>,
}

/// The wanted derivatives on some whole planes.
pub struct Chunk<'a, T> {
    pub points: Range<usize>,
    shared: &'a Shared<T>,
    inputs: &'a [&'a [T]],
    values: &'a [Vec<T>],
}

impl<'a, T: Real> Chunk<'a, T> {
    pub fn get(&self, partial: Partial) -> &'a [T] {
        let Self { shared, inputs, values, .. } = self;
        shared.partials.slots[&partial].values(inputs, &shared.whole, values, self.points.clone())
    }
}

impl<T: Real> Shared<T> {
    fn chunks(&self) -> impl ExactSizeIterator<Item = Range<usize>> + use<T> {
        let (points, step) = (self.points, self.chunk_points);
        (0..points).step_by(step).map(move |start| start..points.min(start + step))
    }

    fn room(&self) -> Room<T> {
        let values = vec![vec![T::default(); self.chunk_points.min(self.points)]; self.partials.counts[1]];
        let nw = self.size.nw;
        Room {
            values,
            along_w: Lines::new(move || Fourier::new(nw)),
            along_v: Chebyshev::lines(self.size.nv),
        }
    }

    /// The size of a pass in which each thread takes chunks of its own, or 0 if it should not.
    fn size_of_pass(&self, passes: usize) -> usize {
        let (threads, chunks) = (threads::count(), self.chunks().len());
        let is_small = chunks >= 2 * threads && threads * self.chunk_points <= MOST_POINTS_UNDER_WAY;
        let size = self.points * (passes + TRANSFORM_PASSES * self.partials.counts[1]);
        if is_small || chunks >= 16 * threads { size } else { 0 }
    }

    fn fill<'a>(
        &'a self,
        room: &'a mut Room<T>,
        inputs: &'a [&'a [T]],
        points: Range<usize>,
    ) -> Chunk<'a, T> {
        let (size, axes): (_, &[Axis]) =
            (self.size, if self.is_core { &[Axis::W] } else { &[Axis::W, Axis::V] });
        for &axis in axes {
            for step in &self.partials.steps[axis as usize] {
                let (earlier, later) = room.values.split_at_mut(step.first);
                let source = step.from.values(inputs, &self.whole, earlier, points.clone());
                let mut targets: [&mut [T]; 2] = [&mut [], &mut []];
                targets.iter_mut().zip(later).for_each(|(target, chunk)| *target = chunk);
                if axis == Axis::V {
                    step.along_rows(&mut room.along_v, source, size.row(), &mut targets);
                    continue;
                }
                room.along_w.along_columns(
                    source,
                    [size.nw; 2],
                    size.row(),
                    &mut targets,
                    &|fourier, batch, emit| {
                        step.around(fourier, batch, 0, emit);
                    },
                );
            }
        }
        Chunk { points, shared: self, inputs, values: &room.values }
    }
}

impl<T: Real> Derivatives<T> {
    /// Derivatives of field f ignore its modes past `bands[f]`, where that is given.
    pub fn new(grid: &Grid, wanted: &[Partial], bands: &[Band]) -> Self {
        let (size, points, is_core) = (grid.size, grid.points(), grid.topology == Topology::Core);
        let (partials, around) = (Partials::new(is_core, wanted, bands), grid.line(Axis::U));
        // The fewest planes whose rows nearly fill whole batches.
        let fills = |planes: &usize| 16 * (planes * size.nw).next_multiple_of(LINES) <= 17 * planes * size.nw;
        let chunk_points = (1..LINES).find(fills).unwrap_or(LINES) * size.plane();
        let whole = (0..partials.counts[0]).map(|_| Buffer::blank(points)).collect();
        Self {
            grid: grid.clone(),
            shared: Shared { size, is_core, points, chunk_points, partials, whole },
            transposer: Transposer::new(grid, size.nu, move || Fourier::new(around)),
            diameters: Chebyshev::lines(grid.line(Axis::V)),
            rooms: Locals::default(),
        }
    }

    fn fill_diameters(&mut self, inputs: &[&[T]]) {
        let Shared { partials, whole, .. } = &mut self.shared;
        for step in &partials.steps[Axis::V as usize] {
            let source = self.grid.unfold(step.from.values(inputs, &[], &[], 0..self.grid.points()));
            let mut results: Vec<Buffer<T>> =
                step.orders.iter().map(|_| Buffer::blank(source.len())).collect();
            let mut targets: Vec<&mut [T]> = results.iter_mut().map(|result| &mut result[..]).collect();
            step.along_rows(&mut self.diameters, &source, 2 * self.grid.size.row(), &mut targets);
            for ((result, order), whole) in results.iter().zip(&step.orders).zip(&mut whole[step.first..]) {
                self.grid.fold(result, order % 2 == 1, whole);
            }
        }
    }

    /// The transpose with this number, if there are so many.
    fn job<'a>(&'a mut self, inputs: &[&'a [T]], number: usize) -> Option<Job<'a, T, Fourier<T>>> {
        let share = self.grid.size.points().div_ceil(self.grid.comm.size());
        let Shared { partials, whole, points, .. } = &mut self.shared;
        let count = FIELDS_PER_TRANSPOSE.max(VALUES_PER_TRANSPOSE / share);
        let steps = partials.steps[Axis::U as usize].chunks(count).nth(number)?;
        let (first, is_odd): (_, Vec<bool>) = (
            steps[0].first,
            steps.iter().flat_map(|step| &step.orders).map(|order| order % 2 == 1).collect(),
        );
        let (earlier, later) = whole.split_at_mut(first);
        Some(Job {
            transposer: &mut self.transposer,
            sources: steps.iter().map(|step| step.from.values(inputs, earlier, &[], 0..*points)).collect(),
            targets: later[..is_odd.len()].iter_mut().map(|field| &mut field[..]).collect(),
            is_odd,
            operation: Box::new(move |fourier, source, batch, emit| {
                steps[source].around(fourier, batch, steps[source].first - first, emit);
            }),
        })
    }

    /// Collective: the derivatives that need other ranks, for some patches with their inputs. They share their messages.
    pub fn prepare(all: &mut [Self], inputs: &[Vec<&[T]>]) {
        for (one, inputs) in all.iter_mut().zip(inputs).filter(|(one, _)| one.shared.is_core) {
            one.fill_diameters(inputs);
        }
        for number in 0.. {
            let jobs: Vec<_> =
                all.iter_mut().zip(inputs).filter_map(|(one, inputs)| one.job(inputs, number)).collect();
            if jobs.is_empty() {
                return;
            }
            transform_together(jobs);
        }
    }

    /// Collective: any thread does the `work` on a chunk, with its local state and that chunk of each of `outputs`.
    /// The work takes as long as so many pointwise `passes`.
    pub fn each_chunk<O: Send, S: Send + Default>(
        &mut self,
        inputs: &[&[T]],
        outputs: &mut [&mut [O]],
        passes: usize,
        work: impl Fn(&mut S, &Chunk<'_, T>, &mut [&mut [O]]) + Sync,
    ) {
        Self::prepare(std::slice::from_mut(self), &[inputs.to_vec()]);
        self.each_prepared_chunk(inputs, outputs, passes, work);
    }

    /// The same after [`Self::prepare`], and not collective.
    pub fn each_prepared_chunk<O: Send, S: Send + Default>(
        &mut self,
        inputs: &[&[T]],
        outputs: &mut [&mut [O]],
        passes: usize,
        work: impl Fn(&mut S, &Chunk<'_, T>, &mut [&mut [O]]) + Sync,
    ) {
        let (shared, outputs) = (&self.shared, Disjoint::each(outputs));
        let mut locals = std::mem::take(&mut self.rooms).map(|room| (room, S::default()));
        let make = || (shared.room(), S::default());
        share_with(
            shared.size_of_pass(passes),
            shared.chunks(),
            &mut locals,
            make,
            |(room, local), points| {
                // SAFETY: these points belong to this chunk alone.
                let mut outputs: Vec<_> =
                    outputs.iter().map(|all| unsafe { all.part(points.start, points.len()) }).collect();
                work(local, &shared.fill(room, inputs, points), &mut outputs);
            },
        );
        self.rooms = locals.map(|(room, _)| room);
    }
}
