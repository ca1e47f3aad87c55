//! The memory of fields. It is mapped on huge pages and used again, since fresh pages cost more than most passes over them.

use memmap2::MmapMut;
use std::ops::Range;
use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard, PoisonError};

const HUGE_PAGE: usize = 2 << 20;
/// Leases of up to a quarter of this open a map of this size, and a larger one a map of its own size.
const SHARED_MAP: usize = 8 * HUGE_PAGE;
/// No lease goes into a map of more than this many times the size of its own, which it would keep from the system.
const LARGEST_HOST: usize = 3;
/// Starts are staggered by up to this many steps, which keeps the same point of many fields out
/// of one cache set.
const STAGGERS: usize = 61;
const STAGGER_BYTES: usize = 17 * 64;

static ARENA: Mutex<Arena> = Mutex::new(Arena { maps: Vec::new(), count: 0 });

struct Arena {
    maps: Vec<Map>,
    /// Of all leases so far.
    count: usize,
}

struct Map {
    pages: MmapMut,
    /// The addresses that are not leased, in order.
    free: Vec<Range<usize>>,
    /// From this address on, nothing has ever been leased.
    untouched: usize,
}

/// Bytes that one owner has to itself, aligned to a cache line, with any content.
pub struct Lease {
    pub bytes: NonNull<[u8]>,
    /// The addresses that it holds of its map.
    held: Range<usize>,
    /// Whether they are still the zeros that the system gave.
    pub is_fresh: bool,
}

// SAFETY: it owns its bytes, as a `Box` would.
unsafe impl Send for Lease {}
// SAFETY: as above.
unsafe impl Sync for Lease {}

fn arena() -> MutexGuard<'static, Arena> {
    ARENA.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Map {
    /// `used` bytes are expected to be touched.
    fn new(len: usize, used: usize) -> Option<Self> {
        let mut pages = MmapMut::map_anon(len).ok()?;
        // Only advice: the map works without it. A last page that is mostly unused stays small.
        #[cfg(target_os = "linux")]
        let _ = pages.advise_range(memmap2::Advice::HugePage, 0, (used + HUGE_PAGE / 4).min(len));
        let start = pages.as_mut_ptr().expose_provenance();
        Some(Self { pages, free: std::iter::once(start..start + len).collect(), untouched: start })
    }

    fn is_spare(&self) -> bool {
        self.free.first().is_some_and(|free| free.len() == self.pages.len())
    }

    /// From the first gap that has room, and whether that is untouched.
    fn take(&mut self, len: usize) -> Option<(Range<usize>, bool)> {
        let index = self.free.iter().position(|free| free.len() >= len)?;
        let start = self.free[index].start;
        self.free[index].start += len;
        self.free.retain(|free| !free.is_empty());
        let is_fresh = start >= self.untouched;
        self.untouched = self.untouched.max(start + len);
        Some((start..start + len, is_fresh))
    }

    fn take_back(&mut self, held: Range<usize>) {
        self.free.insert(self.free.partition_point(|free| free.start < held.start), held);
        self.free.dedup_by(|next, free| {
            let touches = free.end == next.start;
            free.end = if touches { next.end } else { free.end };
            touches
        });
    }
}

impl Arena {
    fn release(&mut self, mut bytes: usize) {
        self.maps.retain(|map| {
            let goes = bytes > 0 && map.is_spare();
            bytes = bytes.saturating_sub(if goes { map.pages.len() } else { 0 });
            !goes
        });
    }

    /// A new map has `map_len` bytes. An old one may have several times as many, so that two fields in
    /// float64 can follow one in double-double.
    fn take(&mut self, len: usize, map_len: usize) -> Option<(Range<usize>, bool)> {
        self.maps.sort_by_key(|map| map.pages.len());
        let mut fitting = self.maps.iter_mut().filter(|map| map.pages.len() <= LARGEST_HOST * map_len);
        fitting.find_map(|map| map.take(len)).or_else(|| {
            // As much goes back to the system as is taken, so spare maps never raise the peak.
            self.release(map_len);
            self.maps.push(Map::new(map_len, if len <= SHARED_MAP / 4 { map_len } else { len })?);
            self.maps.last_mut()?.take(len)
        })
    }
}

impl Lease {
    pub fn new(bytes: usize) -> Option<Self> {
        let (mut arena, mut len) = (arena(), bytes.next_multiple_of(4096) + STAGGER_BYTES);
        arena.count += 1;
        let (mut map_len, mut stagger) = (SHARED_MAP, 0);
        if len > SHARED_MAP / 4 {
            len += STAGGERS * STAGGER_BYTES;
            (map_len, stagger) = (len.next_multiple_of(HUGE_PAGE), arena.count % STAGGERS * STAGGER_BYTES);
        }
        let (held, is_fresh) = arena.take(len, map_len)?;
        let start = NonNull::new(std::ptr::with_exposed_provenance_mut(held.start + stagger))?;
        Some(Self { bytes: NonNull::slice_from_raw_parts(start, bytes), held, is_fresh })
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let holds =
            |map: &&mut Map| self.held.start.wrapping_sub(map.pages.as_ptr().addr()) < map.pages.len();
        arena().maps.iter_mut().find(holds).expect("a map outlives its leases").take_back(self.held.clone());
    }
}

/// Returns all spare maps to the system.
pub fn release_spare_memory() {
    arena().release(usize::MAX);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leases_never_overlap_and_their_gaps_join_again() {
        let mut map = Map::new(HUGE_PAGE, HUGE_PAGE).unwrap();
        let mut held: Vec<Range<usize>> = Vec::new();
        for round in 1..400_usize {
            let taken = map.take(64 * (1 + round * round % 977));
            if let Some((range, is_fresh)) = taken.clone() {
                let start = map.pages.as_ptr().addr();
                let bytes = &mut map.pages[range.start - start..range.end - start];
                assert_eq!(is_fresh, bytes.iter().all(|&byte| byte == 0));
                bytes.fill(1);
            }
            held.extend(taken.map(|(range, _)| range));
            if round % 3 == 0 {
                map.take_back(held.swap_remove(round % held.len()));
            }
            let mut all: Vec<_> = held.iter().chain(&map.free).collect();
            all.sort_by_key(|range| range.start);
            assert!(all.windows(2).all(|pair| pair[0].end == pair[1].start));
            assert_eq!(all.iter().map(|range| range.len()).sum::<usize>(), HUGE_PAGE);
        }
        assert!(!map.is_spare());
        held.into_iter().for_each(|range| map.take_back(range));
        assert!(map.is_spare());
    }
}
