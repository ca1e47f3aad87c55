//! Applies an operation to all lines of a field along one axis, a batch at a time.
//!
//! The operation receives a batch and an `emit`, which it calls with the number of a target and
//! the lines to put there. `lens` are the lengths of a line in the source and in the targets.

use super::batch::{
    Batch, Entry, LINES, gather_columns, gather_rows, reserve, scatter_own_columns, scatter_rows,
};
use crate::real::Real;
use crate::real::threads::{Disjoint, Locals, share_with};

pub type Emit<'a, T> = &'a mut dyn FnMut(usize, &[Entry<T>]);

/// The first line and the number of lines of each batch, for `count` lines side by side.
pub fn batches(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).step_by(LINES).map(move |first| (first, LINES.min(count - first)))
}

/// A transform counts for this many pointwise passes, when it is shared among threads.
pub const TRANSFORM_PASSES: usize = 4;

/// An operation on lines that threads share. Each thread has a batch, and its own transforms `S`.
pub struct Lines<T: Real, S> {
    make: Box<dyn Fn() -> S + Send + Sync>,
    locals: Locals<(Batch<T>, S)>,
}

/// What is done with each batch.
pub type Operation<'a, T, S> = &'a (dyn Fn(&mut S, &mut Batch<T>, Emit<'_, T>) + Sync);

impl<T: Real, S: Send> Lines<T, S> {
    pub fn new(make: impl Fn() -> S + Send + Sync + 'static) -> Self {
        Self { make: Box::new(make), locals: Locals::default() }
    }

    /// Does the `work` for each of `count` batches of lines of `len` values.
    pub fn share(&mut self, count: usize, len: usize, work: impl Fn(&mut S, &mut Batch<T>, usize) + Sync) {
        let (size, make) = (TRANSFORM_PASSES * count * LINES * len, || (Vec::new(), (self.make)()));
        share_with(size, 0..count, &mut self.locals, make, |(batch, tools), index| {
            reserve::<T>(batch, len);
            work(tools, batch, index);
        });
    }

    /// Along v.
    pub fn along_rows(
        &mut self,
        source: &[T],
        lens: [usize; 2],
        targets: &mut [&mut [T]],
        operation: Operation<'_, T, S>,
    ) {
        let (rows, targets) = (source.len() / lens[0], Disjoint::each(targets));
        self.share(rows.div_ceil(LINES), lens[0], |tools, batch, index| {
            let (first, count) = (index * LINES, LINES.min(rows - index * LINES));
            gather_rows(&source[first * lens[0]..][..count * lens[0]], &mut batch[..lens[0]]);
            operation(tools, batch, &mut |target, lines| {
                // SAFETY: these rows belong to this batch alone.
                scatter_rows(lines, unsafe { targets[target].part(first * lens[1], count * lens[1]) });
            });
        });
    }

    /// Along an axis on which `row` values lie between neighbours.
    pub fn along_columns(
        &mut self,
        source: &[T],
        lens: [usize; 2],
        row: usize,
        targets: &mut [&mut [T]],
        operation: Operation<'_, T, S>,
    ) {
        let (per_plane, targets) = (row.div_ceil(LINES), Disjoint::each(targets));
        self.share(source.len() / (lens[0] * row) * per_plane, lens[0], |tools, batch, index| {
            let (plane, first) = (index / per_plane, index % per_plane * LINES);
            let width = LINES.min(row - first);
            gather_columns(&source[plane * lens[0] * row + first..], row, width, &mut batch[..lens[0]]);
            // SAFETY: these columns belong to this batch alone.
            operation(tools, batch, &mut |target, lines| unsafe {
                scatter_own_columns(
                    &lines[..lens[1]],
                    &targets[target],
                    plane * lens[1] * row + first,
                    row,
                    width,
                );
            });
        });
    }

    /// The transforms of the threads that had work, with whatever they have gathered.
    pub fn into_all(self) -> impl Iterator<Item = S> {
        self.locals.into_all().map(|(_, tools)| tools)
    }
}
