//! The two scalar types of fields, and how they move in and out of vector registers.

use super::masked::{read_first, write_first};
use super::number::Number;
use super::pair::Dd;
use bytemuck::{Pod, Zeroable};
use fearless_simd::{f64x8, prelude::*};

/// The number of values in a vector.
pub const LANES: usize = 8;

/// One vector of words in memory.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Lanes([f64; LANES]);

/// The scalar of a field: `f64` or [`Dd`].
pub trait Real: Number<Word = f64> + Pod + Default + PartialOrd + std::fmt::Debug + Send + Sync {
    /// The size of a rounding error, relative to the value.
    const EPSILON: f64;
    /// Eight values in memory, leading words apart from trailing ones.
    type Pack: Pod + Send + Sync;
    /// Eight values in registers.
    type Vector<S: Simd>: Number<Word = f64x8<S>>;

    fn narrow(value: Dd) -> Self;
    fn widen(self) -> Dd;
    fn load<S: Simd>(simd: S, pack: &Self::Pack) -> Self::Vector<S>;
    fn pack<S: Simd>(vector: Self::Vector<S>) -> Self::Pack;
    /// The first eight of `values`.
    fn read<S: Simd>(simd: S, values: &[Self]) -> Self::Vector<S>;
    /// Into the first eight of `values`.
    fn write<S: Simd>(vector: Self::Vector<S>, values: &mut [Self]);
    /// As [`Real::read`], with zeros where there are fewer than eight values.
    fn read_some<S: Simd>(simd: S, values: &[Self]) -> Self::Vector<S>;
    /// As [`Real::write`], for up to eight values.
    fn write_some<S: Simd>(vector: Self::Vector<S>, values: &mut [Self]);
    fn transpose<S: Simd>(block: [Self::Vector<S>; LANES]) -> [Self::Vector<S>; LANES];

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::from_word(value)
    }

    #[inline(always)]
    fn splat<S: Simd>(self, simd: S) -> Self::Vector<S> {
        Self::Vector::<S>::from_word(f64x8::splat(simd, 0.0)).constant(self.widen())
    }
}

impl Real for f64 {
    const EPSILON: f64 = f64::EPSILON;
    type Pack = Lanes;
    type Vector<S: Simd> = f64x8<S>;

    #[inline(always)]
    fn narrow(value: Dd) -> f64 {
        value.hi
    }
    #[inline(always)]
    fn widen(self) -> Dd {
        Dd::new(self)
    }
    #[inline(always)]
    fn load<S: Simd>(simd: S, pack: &Lanes) -> f64x8<S> {
        f64x8::load_array_ref(simd, &pack.0)
    }
    #[inline(always)]
    fn pack<S: Simd>(vector: f64x8<S>) -> Lanes {
        Lanes(vector.to_array())
    }
    #[inline(always)]
    fn read<S: Simd>(simd: S, values: &[f64]) -> f64x8<S> {
        f64x8::from_slice(simd, &values[..LANES])
    }
    #[inline(always)]
    fn write<S: Simd>(vector: f64x8<S>, values: &mut [f64]) {
        vector.store_slice(&mut values[..LANES]);
    }
    #[inline(always)]
    fn read_some<S: Simd>(simd: S, values: &[f64]) -> f64x8<S> {
        if values.len() >= LANES { Self::read(simd, values) } else { read_first(simd, values) }
    }
    #[inline(always)]
    fn write_some<S: Simd>(vector: f64x8<S>, values: &mut [f64]) {
        if values.len() >= LANES { Self::write(vector, values) } else { write_first(vector, values) }
    }
    #[inline(always)]
    fn transpose<S: Simd>(mut block: [f64x8<S>; LANES]) -> [f64x8<S>; LANES] {
        // Three perfect shuffles.
        for _ in 0..3 {
            let before = block;
            for i in 0..LANES / 2 {
                (block[2 * i], block[2 * i + 1]) = before[i].interleave(before[i + LANES / 2]);
            }
        }
        block
    }
}

impl Real for Dd {
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;
    type Pack = [Lanes; 2];
    type Vector<S: Simd> = Dd<f64x8<S>>;

    #[inline(always)]
    fn narrow(value: Dd) -> Dd {
        value
    }
    #[inline(always)]
    fn widen(self) -> Dd {
        self
    }
    #[inline(always)]
    fn load<S: Simd>(simd: S, pack: &[Lanes; 2]) -> Dd<f64x8<S>> {
        Dd { hi: f64::load(simd, &pack[0]), lo: f64::load(simd, &pack[1]) }
    }
    #[inline(always)]
    fn pack<S: Simd>(vector: Dd<f64x8<S>>) -> [Lanes; 2] {
        [f64::pack(vector.hi), f64::pack(vector.lo)]
    }
    #[inline(always)]
    fn read<S: Simd>(simd: S, values: &[Dd]) -> Dd<f64x8<S>> {
        let words: &[f64] = bytemuck::cast_slice(&values[..LANES]);
        let (hi, lo) = f64::read(simd, words).deinterleave(f64::read(simd, &words[LANES..]));
        Dd { hi, lo }
    }
    #[inline(always)]
    fn write<S: Simd>(vector: Dd<f64x8<S>>, values: &mut [Dd]) {
        let words: &mut [f64] = bytemuck::cast_slice_mut(&mut values[..LANES]);
        let (first, second) = vector.hi.interleave(vector.lo);
        f64::write(first, words);
        f64::write(second, &mut words[LANES..]);
    }
    #[inline(always)]
    fn read_some<S: Simd>(simd: S, values: &[Dd]) -> Dd<f64x8<S>> {
        let words: &[f64] = bytemuck::cast_slice(values);
        let rest = f64::read_some(simd, &words[words.len().min(LANES)..]);
        let (hi, lo) = f64::read_some(simd, words).deinterleave(rest);
        Dd { hi, lo }
    }
    #[inline(always)]
    fn write_some<S: Simd>(vector: Dd<f64x8<S>>, values: &mut [Dd]) {
        let words: &mut [f64] = bytemuck::cast_slice_mut(values);
        let ((first, second), middle) = (vector.hi.interleave(vector.lo), words.len().min(LANES));
        f64::write_some(first, words);
        f64::write_some(second, &mut words[middle..]);
    }
    #[inline(always)]
    fn transpose<S: Simd>(mut block: [Dd<f64x8<S>>; LANES]) -> [Dd<f64x8<S>>; LANES] {
        let (mut hi, mut lo) = ([block[0].hi; LANES], [block[0].lo; LANES]);
        for i in 0..LANES {
            (hi[i], lo[i]) = (block[i].hi, block[i].lo);
        }
        let (hi, lo) = (f64::transpose(hi), f64::transpose(lo));
        for i in 0..LANES {
            block[i] = Dd { hi: hi[i], lo: lo[i] };
        }
        block
    }
}
