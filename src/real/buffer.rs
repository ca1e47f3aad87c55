//! Storage for fields.

use super::arena::Lease;
use super::scalar::Real;
use super::threads::share_pieces;
use bytemuck::Pod;
use std::ops::{Deref, DerefMut};

/// A smaller buffer is on the heap.
const LEAST_LEASE: usize = 32 << 10;

/// An array of fixed length.
pub struct Buffer<T>(Storage<T>);

enum Storage<T> {
    Heap(Vec<T>),
    Leased(Lease),
}

impl<T: Pod + Send> Buffer<T> {
    /// With any content, for a caller that writes all of it.
    pub fn blank(len: usize) -> Self {
        let bytes = len * size_of::<T>();
        let lease = (bytes >= LEAST_LEASE).then(|| Lease::new(bytes)).flatten();
        Self(lease.map_or_else(|| Storage::Heap(bytemuck::zeroed_vec(len)), Storage::Leased))
    }

    pub fn zeros(len: usize) -> Self {
        let mut buffer = Self::blank(len);
        if matches!(buffer.0, Storage::Leased(Lease { is_fresh: false, .. })) {
            share_pieces(&mut buffer, |_, piece| bytemuck::fill_zeroes(piece));
        }
        buffer
    }

    /// `convert` of each of `values`.
    pub fn mapped<S: Copy + Sync>(values: &[S], convert: impl Fn(S) -> T + Sync) -> Self {
        let mut buffer = Self::blank(values.len());
        share_pieces(&mut buffer, |points, piece| {
            piece.iter_mut().zip(&values[points]).for_each(|(new, &old)| *new = convert(old));
        });
        buffer
    }
}

impl<T: Real> Buffer<T> {
    pub fn rounded(self) -> Buffer<f64> {
        match self.0 {
            Storage::Leased(lease) if !T::EXTENDED => Buffer(Storage::Leased(lease)),
            _ => Buffer::mapped(&self, T::lead),
        }
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(values: Vec<T>) -> Self {
        Self(Storage::Heap(values))
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Heap(values) => values,
            // SAFETY: the bytes are this buffer's alone.
            Storage::Leased(lease) => bytemuck::cast_slice(unsafe { lease.bytes.as_ref() }),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(values) => values,
            // SAFETY: the bytes are this buffer's alone.
            Storage::Leased(lease) => bytemuck::cast_slice_mut(unsafe { lease.bytes.as_mut() }),
        }
    }
}

impl<T: Pod + Send + Sync> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        Self::mapped(self, |value| value)
    }
}
