//! Where a [`Tape`](super::Tape) reads its leaves and puts its outputs, a block of consecutive points at a time.

use crate::real::threads::Disjoint;
use crate::real::{LANES, Number, Real, larger, prefetch};
use fearless_simd::{Simd, f64x8, prelude::*};
use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering};

/// Where a leaf's values are, for rows of equal length.
#[derive(Clone, Copy)]
pub enum Source<'a, T> {
    /// A value for each point, row after row.
    Points(&'a [T]),
    /// One row that serves for all, and runs on into its start for a vector's length.
    EveryRow(&'a [T]),
    /// One value for each row.
    PerRow(&'a [T]),
}

/// What becomes of an output.
pub enum Target<'a, T> {
    Whole(Disjoint<'a, T>),
    Double(Disjoint<'a, f64>),
    Single(Disjoint<'a, f32>),
    Peak(&'a Peak),
}

/// The largest magnitude so far. Magnitudes order as their bit patterns do, with NaN above infinity.
#[derive(Default)]
pub struct Peak(AtomicU64);

impl Peak {
    /// Infinite if any value was NaN.
    pub fn get(&self) -> f64 {
        larger(f64::from_bits(self.0.load(Ordering::Relaxed)), 0.0)
    }
}

/// The points of one pass through the tape.
pub(super) struct Block<'a> {
    pub start: usize,
    pub points: usize,
    /// Of a row.
    pub len: usize,
    /// For each vector, the row of its first point and its place there.
    pub places: &'a [[usize; 2]],
}

#[inline(always)]
fn lane_numbers<S: Simd>(simd: S) -> f64x8<S> {
    f64::read(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0])
}

impl<T: Real> Source<'_, T> {
    #[inline(always)]
    pub(super) fn load<S: Simd>(self, simd: S, block: &Block<'_>, register: &[Cell<T::Pack>]) {
        match self {
            Self::Points(values) => {
                prefetch(values, block.start + block.points, block.points);
                let (vectors, rest) = values[block.start..][..block.points].as_chunks::<LANES>();
                for (pack, lanes) in register.iter().zip(vectors) {
                    pack.set(T::pack(T::read(simd, lanes)));
                }
                if !rest.is_empty() {
                    register[vectors.len()].set(T::pack(T::read_some(simd, rest)));
                }
            }
            Self::EveryRow(values) => {
                for (pack, &[_, place]) in register.iter().zip(block.places) {
                    pack.set(T::pack(T::read(simd, &values[place..])));
                }
            }
            Self::PerRow(values) if block.len >= LANES => {
                for (pack, &[row, place]) in register.iter().zip(block.places) {
                    let (own, next) =
                        (values[row].splat(simd), values[(row + 1).min(values.len() - 1)].splat(simd));
                    pack.set(T::pack(Number::pick(
                        lane_numbers(simd),
                        (block.len - place) as f64,
                        own,
                        next,
                    )));
                }
            }
            Self::PerRow(values) => {
                for (pack, &[row, place]) in register.iter().zip(block.places) {
                    let at = |lane: usize| values[(row + (place + lane) / block.len).min(values.len() - 1)];
                    pack.set(T::pack(T::read(simd, &std::array::from_fn::<_, LANES, _>(at))));
                }
            }
        }
    }
}

impl<T: Real> Target<'_, T> {
    /// # Safety
    /// No other thread may use the block's points, which lie `offset` further on in the target.
    #[inline(always)]
    pub(super) unsafe fn store<S: Simd>(
        &self,
        simd: S,
        block: &Block<'_>,
        offset: usize,
        register: &[Cell<T::Pack>],
    ) {
        let (start, points) = (offset + block.start, block.points);
        macro_rules! each {
            ($all:ident, |$value:ident, $lanes:ident| $write:expr) => {{
                // SAFETY: by the contract.
                let values = unsafe { $all.part(start, points) };
                prefetch(values, points, points);
                for (pack, $lanes) in register.iter().zip(values.chunks_mut(LANES)) {
                    let $value: T::Vector<S> = Number::tight(T::load(simd, &pack.get()).loose());
                    $write
                }
            }};
        }
        match self {
            Self::Whole(all) => each!(all, |value, lanes| T::write_some(value, lanes)),
            Self::Double(all) => each!(all, |value, lanes| f64::write_some(value.lead(), lanes)),
            Self::Single(all) => each!(all, |value, lanes| {
                let narrow = value.lead().to_array().map(|wide| wide as f32);
                match lanes.first_chunk_mut() {
                    Some(whole) => *whole = narrow,
                    None => lanes.copy_from_slice(&narrow[..lanes.len()]),
                }
            }),
            Self::Peak(Peak(peak)) => {
                let mut most = [0; LANES];
                for (pack, left) in register.iter().zip((1..=points).rev().step_by(LANES)) {
                    let (value, zero) = (T::load(simd, &pack.get()).lead(), 0_f64.splat(simd));
                    let own: f64x8<S> = Number::pick(lane_numbers(simd), left as f64, value, zero);
                    for (most, lane) in most.iter_mut().zip(own.to_array()) {
                        *most = lane.abs().to_bits().max(*most);
                    }
                }
                let most = most.into_iter().fold(0, u64::max);
                if most > peak.load(Ordering::Relaxed) {
                    peak.fetch_max(most, Ordering::Relaxed);
                }
            }
        }
    }
}
