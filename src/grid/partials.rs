//! Which transforms give a set of partial derivatives, and where each result is kept.

use crate::real::{Buffer, Real};
use crate::spectral::batch::Batch;
use crate::spectral::chebyshev::{Chebyshev, differentiate};
use crate::spectral::fourier::Fourier;
use crate::spectral::lines::{Emit, Lines};
use crate::spectral::{Axis, Band, FULL_BAND};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A field, and the orders of differentiation along u, v and w.
pub type Partial = (usize, [u8; 3]);

#[derive(Clone, Copy)]
pub enum Slot {
    Input(usize),
    Whole(usize),
    Chunk(usize),
}

/// One forward transform, and an inverse for each order. The results take consecutive slots.
pub struct Step {
    pub from: Slot,
    pub orders: Vec<u8>,
    pub first: usize,
    band: usize,
}

pub struct Partials {
    pub slots: BTreeMap<Partial, Slot>,
    pub steps: [Vec<Step>; 3],
    /// Of the whole slots, and of those for a chunk.
    pub counts: [usize; 2],
}

impl Partials {
    pub fn new(is_core: bool, wanted: &[Partial], bands: &[Band]) -> Self {
        let mut slots: BTreeMap<Partial, Slot> =
            wanted.iter().map(|&(f, _)| ((f, [0; 3]), Slot::Input(f))).collect();
        let mut steps: [Vec<Step>; 3] = Default::default();
        let (mut reached, mut counts) = ([0; 3], [0; 2]);
        for axis in if is_core { [Axis::V, Axis::U, Axis::W] } else { [Axis::U, Axis::W, Axis::V] } {
            let (a, is_whole) = (axis as usize, axis == Axis::U || (is_core && axis == Axis::V));
            let mut needs: BTreeMap<Partial, BTreeSet<u8>> = BTreeMap::new();
            for &(field, orders) in wanted.iter().filter(|(_, orders)| orders[a] > 0) {
                needs
                    .entry((field, [0, 1, 2].map(|b| orders[b] * reached[b])))
                    .or_default()
                    .insert(orders[a]);
            }
            let count = if is_whole { &mut counts[0] } else { &mut counts[1] };
            for ((field, mut partial), orders) in needs {
                let (from, band) = (slots[&(field, partial)], bands.get(field).unwrap_or(&FULL_BAND)[a]);
                steps[a].push(Step { from, band, orders: orders.iter().copied().collect(), first: *count });
                for order in orders {
                    partial[a] = order;
                    slots.insert(
                        (field, partial),
                        if is_whole { Slot::Whole(*count) } else { Slot::Chunk(*count) },
                    );
                    *count += 1;
                }
            }
            reached[a] = 1;
        }
        Self { slots, steps, counts }
    }
}

impl Step {
    pub fn along_rows<T: Real>(
        &self,
        lines: &mut Lines<T, Chebyshev<T>>,
        source: &[T],
        len: usize,
        targets: &mut [&mut [T]],
    ) {
        lines.along_rows(source, [len; 2], targets, &|chebyshev, batch, emit| {
            chebyshev.analyse(batch, self.band);
            let (series, mut reached) = (&mut batch[..len], 0);
            for (target, &order) in self.orders.iter().enumerate() {
                (reached..order).for_each(|_| differentiate::<T>(series));
                reached = order;
                emit(target, chebyshev.values(series));
            }
        });
    }

    /// Along a periodic line, into the targets from `first` on.
    pub fn around<T: Real>(
        &self,
        fourier: &mut Fourier<T>,
        batch: &mut Batch<T>,
        first: usize,
        emit: Emit<'_, T>,
    ) {
        fourier.analyse(batch);
        for (target, &order) in self.orders.iter().enumerate() {
            emit(first + target, fourier.derivative(batch, order, self.band));
        }
    }
}

impl Slot {
    pub fn values<'a, T: Real>(
        self,
        inputs: &[&'a [T]],
        whole: &'a [Buffer<T>],
        chunks: &'a [Vec<T>],
        points: Range<usize>,
    ) -> &'a [T] {
        match self {
            Slot::Input(field) => &inputs[field][points],
            Slot::Whole(index) => &whole[index][points],
            Slot::Chunk(index) => &chunks[index][..points.len()],
        }
    }
}
