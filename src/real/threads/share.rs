//! The ways to share a pass. Its `size` is about the number of values that it touches.

use super::pool::{count, together};
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A thread repays its call with this many values.
const LEAST_SHARE: usize = 4096;
/// The values in one item of a pointwise pass.
pub const PIECE: usize = 2048;

/// What each thread keeps to itself, made when it first has work.
pub struct Locals<S>(Vec<Option<S>>);

impl<S> Default for Locals<S> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<S> Locals<S> {
    fn of(&mut self, threads: usize) -> &mut [Option<S>] {
        self.0.resize_with(self.0.len().max(threads), || None);
        &mut self.0[..threads]
    }

    pub fn map<R>(self, convert: impl Fn(S) -> R) -> Locals<R> {
        Locals(self.0.into_iter().map(|local| local.map(&convert)).collect())
    }

    pub fn into_all(self) -> impl Iterator<Item = S> {
        self.0.into_iter().flatten()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn threads_for(size: usize, items: usize) -> usize {
    count().min(items).min(size / LEAST_SHARE).max(1)
}

/// Each thread takes a block of items from its start, and then helps with the ends of the others.
/// So it mostly meets the part of a field that is in its own cache.
fn distribute(threads: usize, items: usize, work: &(dyn Fn(usize, usize) + Sync)) {
    #[repr(align(128))]
    struct Block(Mutex<Range<usize>>);
    let block = |thread: usize| Block(Mutex::new(thread * items / threads..(thread + 1) * items / threads));
    let blocks: Vec<Block> = (0..threads).map(block).collect();
    let task = |thread: usize| {
        std::iter::from_fn(|| lock(&blocks[thread].0).next()).for_each(|item| work(thread, item));
        for other in blocks[thread..].iter().chain(&blocks[..thread]) {
            std::iter::from_fn(|| lock(&other.0).next_back()).for_each(|item| work(thread, item));
        }
    };
    together(threads, || task(0), &task);
}

/// Does the `work` for each item, with the local state of whichever thread takes it.
pub fn share_with<I: Send, S: Send>(
    size: usize,
    items: impl ExactSizeIterator<Item = I>,
    locals: &mut Locals<S>,
    make: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, I) + Sync,
) {
    // One copy of the work serves both ways.
    let work: &(dyn Fn(&mut Option<S>, I) + Sync) =
        &|local, item| work(local.get_or_insert_with(&make), item);
    let threads = threads_for(size, items.len());
    if let [local] = locals.of(threads) {
        return items.for_each(|item| work(local, item));
    }
    let (mut items, locals) = (items.map(Some).collect::<Vec<_>>(), Disjoint::new(locals.of(threads)));
    let (len, items) = (items.len(), Disjoint::new(&mut items));
    distribute(threads, len, &|thread, item| {
        // SAFETY: each item is handed out once, and each thread has its own number.
        let (local, item) = unsafe { (locals.part(thread, 1), items.part(item, 1)) };
        item[0].take().into_iter().for_each(|item| work(&mut local[0], item));
    });
}

pub fn share<I: Send>(size: usize, items: impl ExactSizeIterator<Item = I>, work: impl Fn(I) + Sync) {
    share_with(size, items, &mut Locals::default(), || (), |(), item| work(item));
}

/// A pointwise pass. The work gets a piece of `values`, and where that lies.
pub fn share_pieces<T: Send>(values: &mut [T], work: impl Fn(Range<usize>, &mut [T]) + Sync) {
    share(values.len() / 2, values.chunks_mut(PIECE).enumerate(), |(index, piece)| {
        work(index * PIECE..index * PIECE + piece.len(), piece);
    });
}

/// `f` of each index. One entry takes about as long as a pass over `cost` values.
pub fn shared<T: Send>(count: usize, cost: usize, f: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut slots: Vec<Option<T>> = (0..count).map(|_| None).collect();
    let piece = 1024_usize.div_ceil(cost.max(1));
    share(count * cost, slots.chunks_mut(piece).enumerate(), |(index, slots)| {
        slots.iter_mut().zip(index * piece..).for_each(|(slot, n)| *slot = Some(f(n)));
    });
    slots.into_iter().flatten().collect()
}

/// An array whose parts go to different threads, where these interleave, as columns do.
pub struct Disjoint<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: it only hands out what `&mut [T]` would, to one thread at a time.
unsafe impl<T: Send> Sync for Disjoint<'_, T> {}

impl<'a, T> Disjoint<'a, T> {
    pub fn new(values: &'a mut [T]) -> Self {
        Self { start: values.as_mut_ptr(), len: values.len(), borrow: PhantomData }
    }

    pub fn each(arrays: &'a mut [&mut [T]]) -> Vec<Self> {
        arrays.iter_mut().map(|values| Self::new(values)).collect()
    }

    /// # Safety
    /// No other part that overlaps this one may be in use.
    #[allow(clippy::mut_from_ref)]
    #[inline(always)]
    pub unsafe fn part(&self, start: usize, len: usize) -> &mut [T] {
        assert!(start <= self.len && len <= self.len - start);
        // SAFETY: it lies within the array, and is the caller's alone.
        unsafe { std::slice::from_raw_parts_mut(self.start.add(start), len) }
    }
}
