//! From a patch's own (angle, y, w) to (u, v, w) and back, by the heights at which its rows end:
//!
//! height = (upper + lower)/2 + y (upper − lower)/2.

use super::subdomain::{Lines, Subdomain};
use crate::atlas::{End, Overlaps};
use crate::real::elementary::{exp, sin_cos};
use crate::real::{Dd, Real};
use crate::spectral::{Axis, Cardinals, GridSize, Topology};

/// A point within so much of scri, in y, is on it.
const ON_SCRI: f64 = 1e-12;

#[derive(Clone)]
pub struct Map<T = Dd> {
    pub subdomain: Subdomain,
    /// Of the upper and the lower end of all rows; `None` for the whole slab.
    heights: Option<[Vec<T>; 2]>,
    /// Along the angle and w.
    cardinals: [Cardinals<T>; 2],
}

impl<T: Real> Map<T> {
    /// From the heights on all rows of a grid.
    pub fn new(subdomain: Subdomain, mut size: GridSize, mut heights: Option<[Vec<T>; 2]>) -> Self {
        let is_level = |ring: &[T]| ring.iter().all(|height| height.widen() == ring[0].widen());
        if heights.iter().flatten().all(|edge| edge.chunks(size.nw).all(is_level)) {
            heights = heights.map(|edges| edges.map(|edge| edge.into_iter().step_by(size.nw).collect()));
            size.nw = 1;
        }
        let cardinals = [Axis::U, Axis::W].map(|axis| Cardinals::new(Topology::Slab, size, axis));
        Self { subdomain, heights, cardinals }
    }

    pub fn is_whole_slab(&self) -> bool {
        self.heights.is_none()
    }

    /// The heights of the two ends of any row.
    pub fn edges(&self, angle: T, w: T) -> [T; 2] {
        let Some(heights) = &self.heights else { return [T::of(1.0), T::of(-1.0)] };
        let (along_u, along_w) = (self.cardinals[0].weights(angle), self.cardinals[1].weights(w));
        let product = |sum: T, (&weight, &height): (&T, &T)| sum + weight * height;
        heights.each_ref().map(|edge| {
            let rings =
                along_u.iter().zip(edge.chunks(along_w.len())).filter(|(weight, _)| weight.lead() != 0.0);
            rings.fold(T::default(), |sum, (&weight, ring)| {
                sum + weight * along_w.iter().zip(ring).fold(T::default(), product)
            })
        })
    }

    /// (u, v, w) of a place on a row with these `edges`.
    pub fn point_between(&self, [angle, y, w]: [T; 3], [upper, lower]: [T; 2]) -> [T; 3] {
        let height = (upper + lower + y * (upper - lower)).scaled(0.5);
        let [u, v] = self.subdomain.lines.point([angle, height], T::of, (exp, sin_cos));
        [u, v, w]
    }

    pub fn point(&self, place: [T; 3]) -> [T; 3] {
        self.point_between(place, self.edges(place[0], place[2]))
    }

    /// Outside the patch, |y| is above 1.
    pub fn place(&self, [u, v, w]: [T; 3]) -> [T; 3] {
        let [angle, height] = self.subdomain.lines.place([u, v].map(T::widen)).map(T::narrow);
        let [upper, lower] = self.edges(angle, w);
        [angle, (height - (upper + lower).scaled(0.5)) / (upper - lower).scaled(0.5), w]
    }

    /// Positive outside the patch. A point on scri belongs to the side above a graph, and inside a closed curve.
    fn excess(&self, y: f64) -> f64 {
        let shift = if self.subdomain.lines == Lines::Rows { ON_SCRI } else { -ON_SCRI };
        (y + shift).abs() - 1.0
    }

    /// How far y lies inside the nearer of the ends that overlap.
    fn depth(&self, y: f64) -> f64 {
        let overlaps = self.subdomain.ends().into_iter().zip([1.0 - y, 1.0 + y]);
        overlaps
            .filter(|&(end, _)| end == End::Overlap)
            .fold(f64::INFINITY, |least, (_, depth)| least.min(depth))
    }
}

/// A point in one patch.
#[derive(Clone, Copy)]
pub struct Found<T> {
    pub patch: usize,
    pub place: [T; 3],
    /// Inside the ends that overlap. It is negative outside them.
    pub depth: f64,
}

/// The patches of one region or more.
pub struct Atlas<T = Dd>(pub Vec<Map<T>>);

impl<T: Real> Atlas<T> {
    /// A point of the slab, in each patch of its region.
    pub fn locate(&self, point: [T; 3]) -> Vec<Found<T>> {
        let find = |(patch, map): (usize, &Map<T>)| {
            let place = map.place(point);
            Found { patch, place, depth: map.depth(place[1].lead()) }
        };
        let mut all: Vec<Found<T>> = self.0.iter().enumerate().map(find).collect();
        let excess = |found: &Found<T>| self.0[found.patch].excess(found.place[1].lead());
        let region = |found: &Found<T>| self.0[found.patch].subdomain.region;
        let own = all.iter().min_by(|a, b| excess(a).total_cmp(&excess(b))).map(region);
        all.retain(|found| Some(region(found)) == own);
        all
    }

    /// The patch in which a point lies deepest.
    pub fn holder(&self, point: [T; 3]) -> Found<T> {
        let found = self.locate(point).into_iter().max_by(|a, b| a.depth.total_cmp(&b.depth));
        let Found { patch, place: [angle, y, w], depth } = found.expect("an atlas has a patch");
        // A coarse grid may misplace the ends.
        let y = if y.lead().abs() > 1.0 { T::of(y.lead().signum()) } else { y };
        Found { patch, place: [angle, y, w], depth }
    }
}

impl Overlaps for Atlas {
    fn ends(&self, patch: usize) -> [End; 2] {
        self.0[patch].subdomain.ends()
    }

    /// That may be the patch itself, where it reaches round the period of u.
    fn donor(&self, patch: usize, place: [Dd; 3]) -> (usize, [Dd; 3]) {
        let Found { patch, place, .. } = self.holder(self.0[patch].point(place));
        (patch, place)
    }

    fn share_rings(&self) -> bool {
        true
    }

    fn share_rows(&self, _: [usize; 2]) -> bool {
        false
    }
}
