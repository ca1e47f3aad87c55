//! The tables of a result that are kept between evaluations, within a limit of memory.

use super::source::Source;
use crate::error::Result;
use crate::real::release_spare_memory;
use crate::schema::field::Field;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

const DEFAULT_MEGABYTES: usize = 512;
/// A table may make room for another once so many lookups have passed it by. Dropping the oldest
/// at once would keep none of the tables of a loop that needs more than fit.
const IDLE_LOOKUPS: u64 = 4096;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    pub patch: usize,
    pub field: Field,
    /// Of its jet.
    pub part: usize,
    /// Whether the rows are Chebyshev series.
    pub is_series: bool,
}

#[derive(Default)]
struct Slot {
    source: Option<Source>,
    last_lookup: u64,
    /// Those that have been summed without refining.
    points: usize,
    /// Held by the one thread that makes the table, while others wait for it.
    turn: Arc<Mutex<()>>,
}

#[derive(Default)]
struct Shelf {
    slots: HashMap<Key, Slot>,
    lookups: u64,
    bytes: usize,
}

impl Shelf {
    fn replace(&mut self, key: Key, source: Option<Source>) {
        let slot = self.slots.entry(key).or_default();
        self.bytes += source.as_ref().map_or(0, Source::bytes);
        self.bytes -= std::mem::replace(&mut slot.source, source).map_or(0, |old| old.bytes());
    }

    /// Whether `bytes` more fit, if need be without the idle tables.
    fn makes_room(&mut self, bytes: usize, limit: usize) -> bool {
        if self.bytes + bytes > limit {
            let is_idle =
                |slot: &Slot| slot.source.is_some() && slot.last_lookup + IDLE_LOOKUPS < self.lookups;
            let idle: Vec<Key> =
                self.slots.iter().filter(|(_, slot)| is_idle(slot)).map(|(key, _)| *key).collect();
            idle.into_iter().for_each(|key| self.replace(key, None));
        }
        self.bytes + bytes <= limit
    }
}

pub struct Cache {
    shelf: Mutex<Shelf>,
    /// In bytes. Refined tables leave a quarter of it to those that save reading the file again.
    pub limit: usize,
}

/// Nothing is left half changed under these locks.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Cache {
    pub fn new() -> Self {
        let asked = std::env::var("HYPERBOLOID_CACHE_MB").ok().and_then(|text| text.trim().parse().ok());
        Self { shelf: Mutex::default(), limit: asked.unwrap_or(DEFAULT_MEGABYTES).saturating_mul(1_000_000) }
    }

    /// The source for so many points. It is refined once these, or all points so far, repay that.
    pub fn get(&self, key: Key, points: usize, load: impl FnOnce() -> Result<Source>) -> Result<Source> {
        let turn = {
            let shelf = &mut *lock(&self.shelf);
            shelf.lookups += 1;
            let slot = shelf.slots.entry(key).or_default();
            (slot.last_lookup, slot.points) = (shelf.lookups, slot.points.saturating_add(points));
            match &slot.source {
                Some(source) if source.refined_bytes(slot.points).is_none() => return Ok(source.clone()),
                _ => slot.turn.clone(),
            }
        };
        let _turn = lock(&turn);
        let kept = lock(&self.shelf).slots[&key].source.clone();
        let source = kept.map_or_else(|| load().inspect(|source| self.keep(key, source, self.limit)), Ok)?;
        Ok(self.refine(key, points, source))
    }

    fn refine(&self, key: Key, points: usize, source: Source) -> Source {
        let (limit, mut shelf) = (self.limit / 4 * 3, lock(&self.shelf));
        let slot = shelf.slots.entry(key).or_default();
        let Some(bytes) = source.refined_bytes(slot.points) else { return source };
        slot.points = 0;
        if !shelf.makes_room(bytes, limit) && source.refined_bytes(points).is_none() {
            return source;
        }
        drop(shelf);
        let refined = source.refined();
        self.keep(key, &refined, limit);
        refined
    }

    fn keep(&self, key: Key, source: &Source, limit: usize) {
        let mut shelf = lock(&self.shelf);
        if source.bytes() == 0 || shelf.makes_room(source.bytes(), limit) {
            shelf.replace(key, Some(source.clone()));
        }
    }
}

impl Drop for Cache {
    fn drop(&mut self) {
        lock(&self.shelf).slots.clear();
        release_spare_memory();
    }
}
