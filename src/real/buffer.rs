//! Storage for fields.

use bytemuck::Pod;
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut, Range};
use std::sync::atomic::{AtomicUsize, Ordering};

const HUGE_PAGE: usize = 2 << 20;

/// An array of fixed length that starts as zeros.
///
/// Large ones are mapped on huge pages, which spares most page faults, and go back to the
/// system when dropped, which keeps the peak memory at what is in use.
pub struct Buffer<T>(Storage<T>);

enum Storage<T> {
    Heap(Vec<T>),
    Mapped(MmapMut, Range<usize>),
}

impl<T: Pod> Buffer<T> {
    pub fn zeros(len: usize) -> Self {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let bytes = len * size_of::<T>();
        // Staggered starts keep the same point of many fields out of one cache set.
        let start = COUNT.fetch_add(1, Ordering::Relaxed) % 61 * 17 * 64;
        if bytes >= HUGE_PAGE / 2
            && let Ok(map) = MmapMut::map_anon((start + bytes).next_multiple_of(HUGE_PAGE))
        {
            // Only advice: the map works without it. A last page that is mostly unused stays small.
            #[cfg(target_os = "linux")]
            let _ = map.advise_range(
                memmap2::Advice::HugePage,
                0,
                (start + bytes + HUGE_PAGE / 4).min(map.len()),
            );
            return Self(Storage::Mapped(map, start..start + bytes));
        }
        Self(Storage::Heap(bytemuck::zeroed_vec(len)))
    }

    /// `convert` of each of `values`.
    pub fn mapped<S: Copy>(values: &[S], convert: impl Fn(S) -> T) -> Self {
        let mut buffer = Self::zeros(values.len());
        buffer.iter_mut().zip(values).for_each(|(new, &old)| *new = convert(old));
        buffer
    }

    /// The first `len` values, after growing to hold them. Growing discards the content.
    pub fn at_least(&mut self, len: usize) -> &mut [T] {
        if self.len() < len {
            *self = Self::zeros(len);
        }
        &mut self[..len]
    }
}

impl<T: super::Real> Buffer<T> {
    pub fn rounded(self) -> Buffer<f64> {
        match self.0 {
            Storage::Mapped(map, range) if !T::EXTENDED => Buffer(Storage::Mapped(map, range)),
            _ => Buffer::mapped(&self, T::lead),
        }
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self(Storage::Heap(Vec::new()))
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];
    #[inline]
    fn deref(&self) -> &[T] {
        match &self.0 {
            Storage::Heap(values) => values,
            Storage::Mapped(map, range) => bytemuck::cast_slice(&map[range.clone()]),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(values) => values,
            Storage::Mapped(map, range) => bytemuck::cast_slice_mut(&mut map[range.clone()]),
        }
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    fn from(values: Vec<T>) -> Self {
        Self(Storage::Heap(values))
    }
}
