//! Apparent horizons: the outermost surfaces on which the outgoing expansion vanishes.
//!
//! ```text
//! Θ = ΩH − 2 nᵃΩ_a + 2k − Ω³ A_ab nᵃnᵇ
//! ```
//!
//! With the areal radius a, a change of log ρ changes aΘ by about (1 − Δ) of it. The inverse of
//! that gives the step of a flow, which ends on stable surfaces only.

use super::spin::{self, Spin};
use super::surface::{Angles, Embedding, Facet, Slice, Surface};
use crate::atlas::Boundary;
use crate::atlas::vector::dot;
use crate::elliptic::Anderson;
use crate::real::max_abs;
use crate::shapes::ball::geometry::FreeData;
use crate::spectral::GridSize;
use std::f64::consts::PI;

const MOST_STEPS: usize = 200;
/// The largest step in log ρ.
const STRIDE: f64 = 0.15;
/// Smaller steps are accelerated.
const NEAR: f64 = 5e-3;
/// The spheres on which a search looks for a start.
const SCANNED: usize = 24;
const MOST_NU: usize = 200;
/// A waist of this much of the way to the nearer hole is far thinner than that of any common horizon.
const PINCHED: f64 = 0.25;
/// The grid on which a common horizon is first sought.
const ROUGH: GridSize = GridSize { nu: 36, nv: 40, nw: 12 };

#[derive(Clone)]
pub struct Horizon {
    pub surface: Surface,
    /// √(area/16π).
    pub irreducible_mass: f64,
    /// Relative, of that mass.
    pub error: f64,
}

#[derive(Clone)]
pub enum Search {
    Found(Horizon),
    /// The flow ran into a hole.
    Absent,
    /// The flow neither ended nor ran into a hole.
    Undecided,
}

impl Search {
    pub fn found(&self) -> Option<&Horizon> {
        if let Self::Found(horizon) = self { Some(horizon) } else { None }
    }
}

/// All its methods are collective.
pub struct Finder<'a> {
    pub data: &'a FreeData,
    pub slice: &'a Slice,
    /// Of the masses.
    pub tolerance: f64,
}

impl Finder<'_> {
    /// aΘ at each point, and the irreducible mass.
    fn expansion(&self, surface: &Surface) -> (Vec<f64>, f64) {
        let (Embedding(elements), samples) =
            (Embedding::new(self.data, surface), self.slice.on(self.data, surface));
        let areas: Vec<f64> =
            elements.iter().zip(&samples).map(|(at, data)| at.area / data.factor.powi(2)).collect();
        let scaled = elements.iter().zip(&samples).zip(&areas).map(|((at, data), area)| {
            let bending = data.factor * at.bending - 2.0 * dot(at.normal, data.gradient);
            let curvature = 2.0 * self.data.k() - data.factor.powi(3) * data.extrinsic(at.normal, at.normal);
            (bending + curvature) * area.sqrt()
        });
        (scaled.collect(), surface.angles.mean(|point| areas[point]).sqrt() / 2.0)
    }

    /// The spin that enters the mass. That of a Bowen–York hole in flat h is the given one, on any surface.
    pub fn spin(&self, hole: Option<usize>, Horizon { surface, .. }: &Horizon) -> Spin {
        let input = hole.map(|hole| &self.data.input.holes[hole]);
        if let Some(input) = input.filter(|_| self.data.is_bowen_york()) {
            return Spin { vector: input.spin.map(|x| x.hi), error: 0.0 };
        }
        let (Embedding(elements), samples) =
            (Embedding::new(self.data, surface), self.slice.on(self.data, surface));
        let facets = elements.iter().zip(&samples).map(|(at, data)| Facet {
            position: at.position,
            tangents: at.tangents,
            metric: [(0, 0), (0, 1), (1, 1)]
                .map(|(a, b)| at.inner(at.tangents[a], at.tangents[b]) / data.factor.powi(2)),
            traction: [0, 1, 2]
                .map(|a| at.area * data.extrinsic([0, 1, 2].map(|b| f64::from(a == b)), at.normal)),
        });
        let center = input.map(|input| input.center.map(|x| x.hi));
        spin::measure(&self.data.team, surface.angles, &facets.collect::<Vec<_>>(), center, self.tolerance)
    }

    /// Pairs of log ρ and the mean of aΘ, on spheres that crowd towards the first radius.
    fn scan(&self, patch: usize, angles: Angles, [inner, outer]: [f64; 2]) -> Vec<(f64, f64)> {
        let sphere = |n: usize| {
            let radius = inner * (outer / inner).powf(((n as f64 + 0.05) / SCANNED as f64).powi(2));
            let (expansion, _) = self.expansion(&Surface::sphere(patch, angles, radius));
            (radius.ln(), angles.mean(|point| expansion[point]))
        };
        (0..SCANNED).map(sphere).collect()
    }

    /// Each ρ at which the mean expansion turns positive.
    fn crossings(scan: &[(f64, f64)]) -> impl DoubleEndedIterator<Item = f64> {
        let rising = scan.windows(2).filter(|pair| pair[0].1 < 0.0 && pair[1].1 >= 0.0);
        rising.map(|pair| (pair[0].0 - pair[0].1 * (pair[1].0 - pair[0].0) / (pair[1].1 - pair[0].1)).exp())
    }

    /// The least height of a surface above the sphere of a hole, as the logarithm of their ratio.
    fn clearance(&self, surface: &Surface) -> f64 {
        let points = surface.points(&self.data.ball.patches[surface.patch].map);
        let reaches = self.data.ball.holes.iter().flat_map(|(hole, _)| points.iter().map(|&x| hole.reach(x)));
        reaches.fold(f64::MAX, f64::min).ln()
    }

    /// For each hole of a pair, the pole of the outer patch on whose ray it lies, and ρ at its two sides.
    fn on_axis(&self) -> [(usize, [f64; 2]); 2] {
        let (ball, outer) = (&self.data.ball, &self.data.ball.patches[0].map);
        [0, 1].map(|hole| {
            let own = &ball.patches[ball.patch_of_hole(hole)].map;
            let [a, b] = [0.0, PI].map(|theta| outer.polar(own.at_radius([theta, own.inner(), 0.0])));
            (usize::from(a[0] > PI / 2.0), [a[1].min(b[1]), a[1].max(b[1])])
        })
    }

    /// The verdict on a surface around a pair that pinches at its waist, or has slipped past a
    /// hole. If it did that slowly, a finer one might have caught on the hole.
    fn has_parted(&self, surface: &Surface, speed: f64) -> Option<Search> {
        if surface.patch > 0 || self.data.ball.holes.len() < 2 {
            return None;
        }
        let (poles, holes) = (surface.angles.at_poles(&surface.heights), self.on_axis());
        let waist = surface.heights.iter().copied().fold(f64::MAX, f64::min).exp();
        let is_small = |[near, far]: [f64; 2]| (far / near).ln() < 1.0 / surface.angles.nu as f64;
        match holes.into_iter().find(|&(pole, [_, far])| poles[pole].exp() < far) {
            Some((_, sides)) if is_small(sides) && speed < 0.25 => Some(Search::Undecided),
            Some(_) => Some(Search::Absent),
            None => (waist < PINCHED * holes[0].1[0].min(holes[1].1[0])).then_some(Search::Absent),
        }
    }

    /// Until a step is less than `goal`, or steps are as small as rounding lets them be.
    fn flow(&self, mut surface: Surface, goal: f64, damping: f64) -> Search {
        let (mut anderson, mut best) = (Anderson::default(), (f64::MAX, 0));
        let ceiling = self.data.ball.patches[surface.patch].map.outer.hi.ln();
        for count in 0..MOST_STEPS {
            let (expansion, irreducible_mass) = self.expansion(&surface);
            let mut step = surface.angles.smoothed(&expansion);
            let (size, clearance) = (max_abs(&step), self.clearance(&surface));
            if let Some(verdict) = self.has_parted(&surface, size) {
                return verdict;
            }
            if size < best.0 / 2.0 {
                best = (size, count);
            }
            if size < goal || (size < 1e-9 && count > best.1 + 8) {
                let error = size + surface.angles.tail(&surface.heights);
                return Search::Found(Horizon { surface, irreducible_mass, error });
            }
            // A series holds a little way past its interval, which lets a surface touch a hole and come back.
            if clearance < -0.02 {
                return Search::Absent;
            }
            if !size.is_finite() || (surface.patch == 0 && surface.heights.iter().any(|&s| s > ceiling)) {
                break;
            }
            let factor = damping.min(STRIDE / size);
            step.iter_mut().for_each(|step| *step *= -factor);
            if size > NEAR * if best.0 < NEAR { 4.0 } else { 1.0 } {
                anderson = Anderson::default();
            }
            let next = anderson.advance(&surface.heights, step);
            let moves: Vec<f64> = next.iter().zip(&surface.heights).map(|(next, now)| next - now).collect();
            let share = (STRIDE / max_abs(&moves)).min(1.0);
            surface.heights.iter_mut().zip(moves).for_each(|(height, change)| *height += share * change);
        }
        Search::Undecided
    }

    /// Follows a horizon onto more points in θ, until they are enough.
    pub fn refine(&self, start: &Surface, damping: f64) -> Search {
        let (size, goal) = (self.slice.grid(start.patch).size, (self.tolerance / 30.0).max(1e-14));
        let mut angles = Angles { nu: start.angles.nu.max(size.nu), nw: size.nw };
        let mut search = self.flow(start.resampled(angles), goal, damping);
        // The area is an integral, and converges faster than the shape.
        while let Some(coarse) =
            search.found().filter(|found| found.error > self.tolerance && angles.nu < MOST_NU)
        {
            angles.nu += angles.nu / 2;
            let mut finer = self.flow(coarse.surface.resampled(angles), goal, damping);
            if let Search::Found(fine) = &mut finer {
                fine.error = fine.error.min((fine.irreducible_mass / coarse.irreducible_mass - 1.0).abs());
            }
            search = finer;
        }
        let dips = |found: &Horizon| {
            self.clearance(&found.surface) < -10.0 * found.error.max(self.tolerance) - 1e-12
        };
        if search.found().is_some_and(dips) { Search::Absent } else { search }
    }

    /// From a sphere, on the `rough` finder's grids at first; with shorter steps if the first ones overshoot.
    fn search(&self, rough: &Finder<'_>, sphere: &Surface, dampings: &[f64]) -> Search {
        let attempt = |&damping: &f64| match rough.flow(sphere.clone(), 1e-6, damping) {
            Search::Found(near) => self.refine(&near.surface, damping),
            other => other,
        };
        dampings
            .iter()
            .map(attempt)
            .find(|search| !matches!(search, Search::Undecided))
            .unwrap_or(Search::Undecided)
    }

    /// The horizon around one hole alone.
    pub fn of_hole(&self, hole: usize) -> Search {
        let (ball, patch) = (&self.data.ball, self.data.ball.patch_of_hole(hole));
        let slice = self.slice.coarsened(GridSize { nu: 12, nv: usize::MAX, ..ROUGH });
        let (rough, map, size) =
            (Finder { slice: &slice, ..*self }, &ball.patches[patch].map, slice.grid(patch).size);
        let angles = Angles { nu: size.nu, nw: size.nw };
        let scan = rough.scan(patch, angles, [map.inner(), map.outer.hi]);
        // Farther out, the spheres of one hole of a pair come near the other.
        let mut crossings = Self::crossings(&scan);
        let start = if ball.holes.len() == 1 { crossings.next_back() } else { crossings.next() };
        let on_hole = (ball.holes[hole].1 == Boundary::Horizon).then(|| map.inner());
        // Beside the other hole, no sphere may expand on the whole. The one that comes closest will do.
        let closest = scan
            .iter()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|best| best.1 < 0.0)
            .map(|best| best.0.exp());
        // Where Θ > 0 all over the hole's sphere and the spheres around it, nothing is trapped.
        start.or(on_hole).or(closest).map_or(Search::Absent, |radius| {
            self.search(&rough, &Surface::sphere(patch, angles, radius), &[0.8, 0.3])
        })
    }

    /// The horizon around both holes of a pair.
    pub fn common(&self) -> Search {
        let slice = self.slice.coarsened(ROUGH);
        let (rough, size) = (Finder { slice: &slice, ..*self }, slice.grid(0).size);
        let (angles, [(_, first), (_, second)]) = (Angles { nu: size.nu, nw: size.nw }, self.on_axis());
        let scan =
            rough.scan(0, angles, [1.05 * first[1].max(second[1]), self.data.ball.patches[0].map.outer.hi]);
        let start = Self::crossings(&scan).next_back().map_or(1.3 * scan[0].0.exp(), |radius| 1.1 * radius);
        self.search(&rough, &Surface::sphere(0, angles, start.min(scan[SCANNED - 2].0.exp())), &[0.5, 0.2])
    }
}
