//! The rows of a core, joined in pairs to the whole diameters on which their series live.
//!
//! The row at (θ, φ) with φ < π goes on backwards through the row at (π − θ, φ + π).

use super::block::Grid;
use crate::real::threads::share;
use crate::real::{Buffer, Real};
use crate::runtime::block;
use crate::spectral::Topology;

impl Grid {
    /// Collective: given half a plane for each own θ, those of π − θ, with θ falling.
    fn mirrored<T: Real>(&self, halves: Buffer<T>) -> Buffer<T> {
        let (nu, half) = (self.size.nu, self.size.plane() / 2);
        if self.comm.size() == 1 {
            return halves;
        }
        let shared = |rank: usize| {
            let other = block(nu, rank, self.comm.size());
            half * other.end.min(nu - self.own.start).saturating_sub(other.start.max(nu - self.own.end))
        };
        let (mut outgoing, mut incoming) = (Buffer::blank(halves.len()), Buffer::blank(halves.len()));
        // The lowest rank gets the last of this rank's planes.
        let mut sent = 0;
        for count in (0..self.comm.size()).map(shared) {
            outgoing[sent..][..count].copy_from_slice(&halves[halves.len() - sent - count..][..count]);
            sent += count;
        }
        self.comm.all_exchange(&outgoing, shared, &mut incoming, shared);
        incoming
    }

    /// Collective: a field of a core with whole diameters as its rows.
    pub fn unfold<T: Real>(&self, field: &[T]) -> Buffer<T> {
        let (len, half) = (self.size.row(), self.size.plane() / 2);
        let mut far = Buffer::blank(field.len() / 2);
        let halves = far.chunks_mut(half).zip(field.chunks(2 * half));
        share(field.len() / 2, halves, |(far, plane)| far.copy_from_slice(&plane[half..]));
        let (far, mut diameters) = (self.mirrored(far), Buffer::blank(field.len()));
        let planes = diameters.chunks_mut(2 * half).zip(field.chunks(2 * half)).zip(far.rchunks(half));
        share(field.len(), planes, |((whole, near), far)| {
            for ((whole, near), far) in whole.chunks_mut(2 * len).zip(near.chunks(len)).zip(far.chunks(len)) {
                whole[..len].copy_from_slice(near);
                whole[len..].iter_mut().zip(far.iter().rev()).for_each(|(to, &from)| *to = from);
            }
        });
        diameters
    }

    /// Collective: the inverse of [`Self::unfold`]. An odd field, as a first derivative is, changes
    /// its sign on the far half.
    pub fn fold<T: Real>(&self, diameters: &[T], is_odd: bool, field: &mut [T]) {
        let (len, half) = (self.size.row(), self.size.plane() / 2);
        let (mut far, sign) = (Buffer::blank(field.len() / 2), if is_odd { -1.0 } else { 1.0 });
        let planes = diameters.chunks(2 * half).zip(field.chunks_mut(2 * half)).zip(far.chunks_mut(half));
        share(diameters.len(), planes, |((whole, near), far)| {
            for ((whole, near), far) in
                whole.chunks(2 * len).zip(near.chunks_mut(len)).zip(far.chunks_mut(len))
            {
                near.copy_from_slice(&whole[..len]);
                far.iter_mut()
                    .zip(whole.iter().rev())
                    .for_each(|(to, &from): (&mut T, _)| *to = from.scaled(sign));
            }
        });
        let far = self.mirrored(far);
        let halves = field.chunks_mut(2 * half).zip(far.rchunks(half));
        share(far.len(), halves, |(plane, far)| plane[half..].copy_from_slice(far));
    }

    /// Collective: `field` with whole Chebyshev lines as its rows, whatever the topology.
    pub fn join_rows<T: Real>(&self, field: Buffer<T>) -> Buffer<T> {
        if self.topology == Topology::Core { self.unfold(&field) } else { field }
    }

    /// Collective: the inverse of [`Self::join_rows`].
    pub fn split_rows<T: Real>(&self, lines: Buffer<T>) -> Buffer<T> {
        if self.topology != Topology::Core {
            return lines;
        }
        let mut field = Buffer::blank(lines.len());
        self.fold(&lines, false, &mut field);
        field
    }
}
