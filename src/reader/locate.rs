//! Finds the patches that hold each point, and its coordinates in them.

use super::cache::Key;
use super::jet::Jet;
use super::result::ResultFile;
use super::source::{Profile, sum_group};
use super::zone::Zone;
use crate::atlas::slab::{Atlas, Found, is_above, within};
use crate::atlas::vector::{difference, length};
use crate::atlas::{Ball, Map};
use crate::error::Result;
use crate::real::Dd;
use crate::schema::field::Quantity;
use std::collections::BTreeMap;

/// Two patches are blended where their depths differ by less than this, in log ρ or in y.
const BLEND_WIDTH: f64 = 0.15;

/// So near to a fitted scri, in y, a point is on it but for the rounding of its place.
const ROUNDED_GAP: f64 = 64.0 * f64::EPSILON;

/// How the rows of a patch are used.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Interpolated,
    Continued,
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
    Jet::<1>::constant(0.5 + 0.5 * x).step().value()
}

/// A smooth partition of unity, so that the small difference of two patches leaves no step. The
/// deepest patch has it all, except near a tie; a patch has none outside itself.
fn fill_shares(given: impl Iterator<Item = f64>, depths: &mut Vec<f64>, shares: &mut [f64]) {
    depths.clear();
    // The maximum also takes a depth that is not a number to 0.
    depths.extend(given.map(|depth| depth.max(0.0)));
    let lead = |own: f64, other: f64| step((own - other) * (1.0 / BLEND_WIDTH + 1.0 / (own + other)));
    for (patch, (&own, share)) in depths.iter().zip(shares.iter_mut()).enumerate() {
        let others = (0..depths.len()).filter(|&other| other != patch);
        *share = if own > 0.0 { others.map(|other| lead(own, depths[other])).product() } else { 0.0 };
    }
    let total: f64 = shares.iter().sum();
    shares.iter_mut().for_each(|share| *share /= total);
}

fn sample_in_ball(map: &Map, point: [f64; 3], zone: Zone) -> ([f64; 3], Profile) {
    let [theta, radius, phi] = map.polar(point);
    let v = match zone {
        Zone::OnScri(Some(_)) => -1.0,
        Zone::OnScri(None) => 1.0,
        Zone::BeyondScri(_) => map.height(radius),
        _ => map.height(radius).clamp(-1.0, 1.0),
    };
    let distance = length(difference(point.map(Dd::new), map.pole).map(|x| x.hi));
    ([theta, v, phi], Profile { distance, gap: 1.0 })
}

impl ResultFile {
    /// Points in holes get no samples.
    pub(super) fn locate(&self, points: &[[f64; 3]]) -> Result<Samples> {
        match (self.ball(), &self.fitted) {
            (Some(ball), _) => Ok(self.locate_in_ball(ball, points)),
            (_, Some(atlas)) => Ok(self.locate_in_fitted(atlas, points)),
            _ => self.locate_in_slab(points),
        }
    }

    fn locate_in_fitted(&self, atlas: &Atlas<f64>, points: &[[f64; 3]]) -> Samples {
        let (mut samples, mut depths, last) = (Samples::new(), Vec::new(), self.summary().scri.len() - 1);
        for (index, &point) in points.iter().enumerate() {
            let (mut found, mode) = match self.zone(point) {
                Zone::BeyondScri(_) => {
                    let piece = Some(if point[1] > 0.0 { 0 } else { last });
                    let patch =
                        atlas.0.iter().position(|map| map.subdomain.scri.contains(&piece)).unwrap_or(0);
                    (vec![Found { patch, place: atlas.0[patch].place(point), depth: 1.0 }], Mode::Continued)
                }
                _ => (atlas.locate(point), Mode::Interpolated),
            };
            found.retain(|found| found.depth > 0.0);
            // A coarse grid may leave a gap.
            if found.is_empty() {
                found.push(Found { depth: 1.0, ..atlas.holder(point) });
            }
            let mut shares = vec![0.0; found.len()];
            fill_shares(found.iter().map(|found| found.depth), &mut depths, &mut shares);
            for (Found { patch, place: [angle, y, w], .. }, share) in found.into_iter().zip(shares) {
                let y = if mode == Mode::Continued { y } else { y.clamp(-1.0, 1.0) };
                let gap = atlas.0[patch].subdomain.gap(y, 1.0);
                let profile = Profile { distance: 1.0, gap: if gap.abs() < ROUNDED_GAP { 0.0 } else { gap } };
                if share != 0.0 {
                    samples.entry((patch, mode)).or_default().push(Sample {
                        point: index,
                        place: [angle, y, w],
                        profile,
                        share,
                    });
                }
            }
        }
        samples
    }

    fn locate_in_ball(&self, ball: &Ball, points: &[[f64; 3]]) -> Samples {
        let (mut samples, mut depths, mut shares) =
            (Samples::new(), Vec::new(), vec![0.0; ball.patches.len()]);
        for (index, &point) in points.iter().enumerate() {
            let zone = self.zone(point);
            match zone {
                Zone::Inside => {
                    fill_shares(ball.patches.iter().map(|patch| patch.depth(point)), &mut depths, &mut shares)
                }
                Zone::OnScri(hole) | Zone::BeyondScri(hole) => {
                    shares.fill(0.0);
                    shares[hole.map_or(0, |hole| ball.patch_of_hole(hole))] = 1.0;
                }
                Zone::Hole(_) => continue,
            }
            let mode = if let Zone::BeyondScri(_) = zone { Mode::Continued } else { Mode::Interpolated };
            for (patch, &share) in shares.iter().enumerate().filter(|&(_, &share)| share != 0.0) {
                let (place, profile) = sample_in_ball(&ball.patches[patch].map, point, zone);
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
                let key = Key { patch: region, field: Quantity::LowerEdge.into(), part: 0, is_series: false };
                sum_group(&[self.source(key, pending.len())?], &over.collect::<Vec<_>>()).swap_remove(0)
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
