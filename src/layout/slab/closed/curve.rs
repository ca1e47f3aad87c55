//! A closed piece of scri, as its distance from a point that sees all of it.

use super::outline::{ANGLES, Outline, along, angle, between_samples};
use crate::atlas::slab::{Frame, Lines};
use crate::expr::{Term, at_points};
use crate::layout::slab::heights;
use crate::layout::slab::zeros::Bracket;
use crate::real::Dd;
use crate::spectral::Axis;
use std::f64::consts::TAU;

/// A ray is searched in steps of log r, from the first value to the last.
const STEP: f64 = 0.02;
const SEARCHED: [f64; 2] = [-4.0, 2.5];
/// A curve whose log r changes faster with the angle runs almost along a ray.
const STEEPEST: f64 = 4.0;

pub struct Curve {
    /// Its number in all of scri.
    pub piece: usize,
    pub frame: Frame,
    /// log r at each of the [`ANGLES`].
    pub heights: Vec<f64>,
}

/// The polygon with these values of log r.
pub fn polygon(frame: Frame, heights: &[f64]) -> Vec<[f64; 2]> {
    let corner =
        |(index, &height)| Lines::Rays(frame).point([angle(index), height], |x| x, (f64::exp, f64::sin_cos));
    heights.iter().enumerate().map(corner).collect()
}

/// Each side of a polygon.
pub fn sides(corners: &[[f64; 2]]) -> impl Iterator<Item = [[f64; 2]; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// The frame of the ellipse that has the centroid and the second moments of a polygon.
fn ellipse_of(corners: &[[f64; 2]]) -> Frame {
    // The integrals of 1, u, v, u², uv and v² over triangles from the first corner.
    let (origin, mut sums) = (corners[0], [0.0; 6]);
    for side in sides(corners) {
        let [[a, b], [c, d]] = side.map(|[u, v]| [u - origin[0], v - origin[1]]);
        let means = [
            1.0,
            (a + c) / 3.0,
            (b + d) / 3.0,
            (a * a + a * c + c * c) / 6.0,
            (2.0 * (a * b + c * d) + a * d + b * c) / 12.0,
            (b * b + b * d + d * d) / 6.0,
        ];
        sums.iter_mut().zip(means).for_each(|(sum, mean)| *sum += (a * d - b * c) * mean);
    }
    let [_, u, v, uu, uv, vv] = sums.map(|sum| sum / sums[0]);
    // Cholesky's factor of four times the covariance.
    let a = 2.0 * (uu - u * u).sqrt();
    let b = 4.0 * (uv - u * v) / a;
    Frame { center: [origin[0] + u, origin[1] + v], axes: [a, b, (4.0 * (vv - v * v) - b * b).sqrt()] }
}

/// The first frame, from the crossings on equally spaced rows. A piece that crosses them all is no loop.
fn rough_frame(crossings: &[Vec<Bracket>]) -> Option<Frame> {
    let (count, free) = (crossings.len(), crossings.iter().position(Vec::is_empty)?);
    let (cell, mut corners) = (TAU / count as f64, [Vec::new(), Vec::new()]);
    for row in free..free + count {
        let (Some(top), Some(bottom)) = (crossings[row % count].first(), crossings[row % count].last())
        else {
            continue;
        };
        for u in [-0.5, 0.5].map(|side| (row as f64 + side) * cell) {
            corners[0].push([u, bottom[0].min(bottom[1])]);
            corners[1].push([u, top[0].max(top[1])]);
        }
    }
    corners[1].reverse();
    Some(ellipse_of(&corners.concat()))
}

impl Curve {
    /// From its crossings of the survey's rows, if all of it is seen from its centroid.
    pub fn trace(omega: Term<'_>, piece: usize, crossings: &[Vec<Bracket>]) -> Option<Self> {
        let rough = Self::seen_from(omega, piece, rough_frame(crossings)?, 0)?;
        let curve = Self::seen_from(omega, piece, ellipse_of(&rough.polygon()), 0)?;
        curve.passes(crossings).then_some(curve)
    }

    /// The curve around one that it encloses, in the frame of that one.
    pub fn around(
        omega: Term<'_>,
        piece: usize,
        crossings: &[Vec<Bracket>],
        inner: &Self,
        depth: usize,
    ) -> Option<Self> {
        Self::seen_from(omega, piece, inner.frame, depth).filter(|curve| curve.passes(crossings))
    }

    /// The zeros of ω on the rays of a frame, past the first few that are `skipped`.
    fn seen_from(omega: Term<'_>, piece: usize, frame: Frame, skipped: usize) -> Option<Self> {
        let steps = ((SEARCHED[1] - SEARCHED[0]) / STEP) as usize;
        let height = |step: usize| SEARCHED[0] + STEP * step as f64;
        let places: Vec<[f64; 3]> =
            (0..ANGLES * steps).map(|n| [angle(n / steps), height(n % steps), 0.0]).collect();
        // The factor keeps a curve close to v = ±1 apart from that zero.
        let v = omega.graph.coordinate(Axis::V);
        let values = at_points(&[along(omega / (1.0 - v * v), Lines::Rays(frame))], &places).remove(0);
        let zero = |ray: &[f64]| {
            let step = heights::crossings(ray).nth(skipped)?;
            Some(height(step) + STEP * ray[step] / (ray[step] - ray[step + 1]))
        };
        let rough = Outline::Zero(values.chunks(steps).map(zero).collect::<Option<_>>()?);
        Some(Self { piece, frame, heights: rough.samples(omega, Lines::Rays(frame))? })
    }

    /// Whether it is smooth, and has the crossings that the survey found.
    fn passes(&self, crossings: &[Vec<Bracket>]) -> bool {
        let steps = self.heights.iter().zip(self.heights.iter().cycle().skip(1)).map(|(a, b)| (a - b).abs());
        let is_crossed = |row: usize, bracket: Bracket| {
            let u = TAU * row as f64 / crossings.len() as f64;
            let [one, other] = bracket.map(|v| self.excess([u, v]));
            one.min(other) < STEP && one.max(other) > -STEP
        };
        steps.fold(0.0, f64::max) < STEEPEST * angle(1)
            && crossings
                .iter()
                .enumerate()
                .all(|(row, all)| all.iter().all(|&bracket| is_crossed(row, bracket)))
    }

    /// How far a point is outside it, in log r.
    pub fn excess(&self, point: [f64; 2]) -> f64 {
        let [angle, height] = Lines::Rays(self.frame).place(point.map(Dd::new));
        height.hi - between_samples(&self.heights, angle.hi)
    }

    pub fn polygon(&self) -> Vec<[f64; 2]> {
        polygon(self.frame, &self.heights)
    }
}
