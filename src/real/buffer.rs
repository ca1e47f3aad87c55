//! Storage for fields.

use super::scalar::Real;
use super::threads::share_pieces;
use bytemuck::Pod;
use memmap2::MmapMut;
use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut, Range};

const HUGE_PAGE: usize = 2 << 20;
/// Starts are staggered by up to this many steps, which keeps the same point of many fields out
/// of one cache set.
const STAGGERS: usize = 61;
const STAGGER_BYTES: usize = 17 * 64;

thread_local! {
    /// Maps that are free for the next buffer of their size. Fresh pages cost more than most passes over them.
    static SPARE: RefCell<Vec<MmapMut>> = const { RefCell::new(Vec::new()) };
    static COUNT: Cell<usize> = const { Cell::new(0) };
}

/// An array of fixed length. Large ones are mapped on huge pages, and their maps are used again.
pub struct Buffer<T>(Storage<T>);

enum Storage<T> {
    Heap(Vec<T>),
    Mapped(Map),
}

struct Map {
    pages: Option<MmapMut>,
    used: Range<usize>,
}

impl Map {
    /// With whether it has been used before.
    fn new(bytes: usize) -> Option<(Self, bool)> {
        let room = bytes + STAGGERS * STAGGER_BYTES;
        let (len, start) =
            (room.next_multiple_of(HUGE_PAGE), COUNT.replace(COUNT.get() + 1) % STAGGERS * STAGGER_BYTES);
        let spare = SPARE.with_borrow_mut(|spare| {
            if let Some(index) = spare.iter().rposition(|pages| pages.len() == len) {
                return Some(spare.remove(index));
            }
            // As much goes back to the system as is taken, so spare maps never raise the peak.
            let mut returned = 0;
            while returned < len && !spare.is_empty() {
                returned += spare.remove(0).len();
            }
            None
        });
        let is_used = spare.is_some();
        let pages = spare.or_else(|| MmapMut::map_anon(len).ok())?;
        // Only advice: the map works without it. A last page that is mostly unused stays small.
        #[cfg(target_os = "linux")]
        let _ = pages.advise_range(memmap2::Advice::HugePage, 0, (room + HUGE_PAGE / 4).min(len));
        Some((Self { pages: Some(pages), used: start..start + bytes }, is_used))
    }
}

impl Drop for Map {
    fn drop(&mut self) {
        // While the thread is ending there is no list, and the map is simply unmapped.
        let _ = SPARE.try_with(|spare| spare.borrow_mut().extend(self.pages.take()));
    }
}

/// Returns the spare maps to the system, before others allocate much or when the work is done.
pub fn release_spare_memory() {
    SPARE.take();
}

impl<T: Pod + Send> Buffer<T> {
    fn allocate(len: usize) -> (Self, bool) {
        let bytes = len * size_of::<T>();
        match (bytes >= HUGE_PAGE / 2).then(|| Map::new(bytes)).flatten() {
            Some((map, is_used)) => (Self(Storage::Mapped(map)), is_used),
            None => (bytemuck::zeroed_vec(len).into(), false),
        }
    }

    /// With any content, for a caller that writes all of it.
    pub fn blank(len: usize) -> Self {
        Self::allocate(len).0
    }

    pub fn zeros(len: usize) -> Self {
        let (mut buffer, is_used) = Self::allocate(len);
        if is_used {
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
            Storage::Mapped(map) if !T::EXTENDED => Buffer(Storage::Mapped(map)),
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
            Storage::Mapped(Map { pages, used }) => {
                pages.as_ref().map_or(&[], |pages| bytemuck::cast_slice(&pages[used.clone()]))
            }
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.0 {
            Storage::Heap(values) => values,
            Storage::Mapped(Map { pages, used }) => {
                pages.as_mut().map_or(&mut [], |pages| bytemuck::cast_slice_mut(&mut pages[used.clone()]))
            }
        }
    }
}
