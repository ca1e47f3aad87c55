//! Finds the patches that hold each point, and its coordinates in them.

use super::ResultFile;
use super::source::Profile;
use super::zone::{Zone, outer_sphere};
use crate::atlas::slab::{is_above, within};
use crate::atlas::vector::{difference, dot, length};
use crate::atlas::{Ball, Boundary, Map, Radial, Sphere};
use crate::error::Result;
use crate::real::Dd;
use crate::schema::field::Quantity;
use std::collections::BTreeMap;

/// Two shells are blended where their depths differ by less than this, in log ρ.
const BLEND_WIDTH: f64 = 0.15;

/// How the rows of a patch are used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Interpolated,
    Continued,
    Filled,
}

/// What one patch adds to one point.
#[derive(Clone, Copy)]
pub struct Sample {
    pub point: usize,
    /// The patch's own (u, v, w).
    pub place: [f64; 3],
    pub profile: Profile,
    /// The shares of a point add up to 1.
    pub share: f64,
}

/// By patch and mode.
pub type Samples = BTreeMap<(usize, Mode), Vec<Sample>>;

/// Rises from 0 at x = −1 to 1 at x = 1, with five continuous derivatives.
fn step(x: f64) -> f64 {
    let t = (0.5 + 0.5 * x).clamp(0.0, 1.0);
    t.powi(6) * [-252.0, 1386.0, -3080.0, 3465.0, -1980.0, 462.0].iter().fold(0.0, |sum, c| sum * t + c)
}

/// A smooth partition of unity, so that the small difference of two shells leaves no step. The
/// deepest shell has it all, except near a tie; a shell has none outside itself.
fn shares(ball: &Ball, point: [f64; 3]) -> [f64; 3] {
    let [first, second, third] = &ball.patches[..] else { return [1.0, 0.0, 0.0] };
    // At the pole or the far point of a map, the depth is infinite or not a number.
    let depths =
        [first, second, third].map(|cover| cover.depth(point)).map(|d| if d > 0.0 { d } else { 0.0 });
    let lead = |own: f64, other: f64| step((own - other) * (1.0 / BLEND_WIDTH + 1.0 / (own + other)));
    let weights = [0, 1, 2].map(|i| match [depths[i], depths[(i + 1) % 3], depths[(i + 2) % 3]] {
        [0.0, ..] => 0.0,
        [own, one, other] => lead(own, one) * lead(own, other),
    });
    weights.map(|weight| weight / weights.iter().sum::<f64>())
}

/// (a² − |x − c|²)/(a² − |pole − c|²) for a sphere, without cancellation near it. Where the sphere
/// is the level ρ₀ of the map, this is (1 − ρ²/ρ₀²) |x − pole|²/ρ².
fn power(sphere: &Sphere, map: &Map, point: [f64; 3]) -> f64 {
    let of = |x: [Dd; 3]| {
        let offset = difference(x, sphere.center);
        (sphere.radius * sphere.radius - dot(offset, offset)).hi
    };
    of(point.map(Dd::new)) / of(map.pole)
}

fn sample_in_ball(ball: &Ball, patch: usize, point: [f64; 3], zone: Zone) -> ([f64; 3], Profile) {
    let map = &ball.patches[patch].map;
    let [theta, radius, phi] = map.polar(point);
    let distance = length(difference(point, map.pole.map(|x| x.hi)));
    let divisor =
        if map.radial == Radial::Core || distance == 0.0 { 1.0 } else { (radius / distance).powi(2) };
    let mut gap = if patch == 0 { divisor * power(&outer_sphere(ball), map, point) } else { 1.0 };
    for (hole, (sphere, boundary)) in ball.holes.iter().enumerate() {
        if *boundary == Boundary::Scri && ball.patch_of_hole(hole) == patch {
            gap *= -divisor * power(sphere, map, point) * (map.inner() / radius).powi(2);
        }
    }
    let (v, gap) = match zone {
        Zone::Inside => (map.height(radius).clamp(-1.0, 1.0), gap),
        Zone::OnScri(hole) => (if hole.is_some() { -1.0 } else { 1.0 }, 0.0),
        Zone::BeyondScri(_) | Zone::Hole(_) => (map.height(radius), gap),
    };
    ([theta, v, phi], Profile { distance, gap })
}

impl ResultFile {
    pub(super) fn locate(&self, points: &[[f64; 3]]) -> Result<Samples> {
        match self.ball() {
            Some(ball) => Ok(self.locate_in_ball(ball, points)),
            None => self.locate_in_slab(points),
        }
    }

    fn locate_in_ball(&self, ball: &Ball, points: &[[f64; 3]]) -> Samples {
        let mut samples = Samples::new();
        for (index, &point) in points.iter().enumerate() {
            let zone = self.zone(point);
            let only = |hole: Option<usize>| {
                [0, 1, 2].map(|patch| f64::from(patch == hole.map_or(0, |hole| ball.patch_of_hole(hole))))
            };
            let (shares, mode) = match zone {
                Zone::Inside => (shares(ball, point), Mode::Interpolated),
                Zone::OnScri(hole) => (only(hole), Mode::Interpolated),
                Zone::BeyondScri(hole) => (only(hole), Mode::Continued),
                Zone::Hole(hole) => (only(Some(hole)), Mode::Filled),
            };
            for (patch, share) in shares.into_iter().enumerate().filter(|&(_, share)| share != 0.0) {
                let (place, profile) = sample_in_ball(ball, patch, point, zone);
                samples.entry((patch, mode)).or_default().push(Sample {
                    point: index,
                    place,
                    profile,
                    share,
                });
            }
        }
        samples
    }

    fn locate_in_slab(&self, points: &[[f64; 3]]) -> Result<Samples> {
        let (mut samples, last) = (Samples::new(), self.stored.regions - 1);
        // The points that lie below the regions so far, each with the edge above it.
        let mut pending: Vec<(usize, f64)> = (0..points.len()).map(|index| (index, 1.0)).collect();
        for region in 0..=last {
            let lowers = if region == last || pending.is_empty() {
                vec![-1.0; pending.len()]
            } else {
                let over = pending.iter().map(|&(index, _)| [points[index][0], 1.0, points[index][2]]);
                self.plain_sum(region, Quantity::LowerEdge.into(), &over.collect::<Vec<_>>())?
            };
            for ((index, upper), lower) in std::mem::take(&mut pending).into_iter().zip(lowers) {
                let [u, v, w] = points[index];
                if region < last && !is_above(v, lower) {
                    pending.push((index, lower));
                    continue;
                }
                let (y, mode) = match self.zone(points[index]) {
                    Zone::BeyondScri(_) => (within(v, [upper, lower]), Mode::Continued),
                    _ => (within(v, [upper, lower]).clamp(-1.0, 1.0), Mode::Interpolated),
                };
                let gap = (upper - v) * (v - lower) / ((upper - lower) / 2.0).powi(2);
                let is_on_edge = region < last && is_above(lower, v);
                let profile = Profile { distance: 1.0, gap: if is_on_edge { 0.0 } else { gap } };
                let sample = Sample { point: index, place: [u, y, w], profile, share: 1.0 };
                samples.entry((region, mode)).or_default().push(sample);
            }
        }
        Ok(samples)
    }
}
