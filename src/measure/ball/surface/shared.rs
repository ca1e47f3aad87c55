//! A list whose entries the threads of a rank share.

use crate::real::threads::share;

/// `f` of each index. One entry takes about as long as a pass over `cost` values.
pub fn shared<T: Send>(count: usize, cost: usize, f: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (mut slots, piece): (Vec<Option<T>>, _) =
        ((0..count).map(|_| None).collect(), 1024_usize.div_ceil(cost.max(1)));
    share(count * cost, slots.chunks_mut(piece).enumerate(), |(index, slots)| {
        slots.iter_mut().zip(index * piece..).for_each(|(slot, n)| *slot = Some(f(n)));
    });
    slots.into_iter().flatten().collect()
}
