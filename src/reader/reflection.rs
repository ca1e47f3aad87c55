//! Continues functions into a sphere from their values outside it, after Hestenes (1941).
//!
//! Along the ray from the centre, at the depth t = log(a/d) in a sphere of radius a, a function gets
//! the value at −τ of the polynomial through five values at the heights λ_j τ outside. The depth
//! τ = t/(1 + (t/T)⁴)^¼ levels off at T. Four derivatives are continuous across the sphere. None is
//! taken, so an error outside grows by 23.5 at most, on any grid.

use super::jet::Jet;
use crate::atlas::vector::{difference, dot, length};
use crate::atlas::{Ball, Sphere};
use std::f64::consts::SQRT_2;

pub const SAMPLES: usize = 5;
/// The λ_j: Chebyshev's points, which magnify errors least.
const HEIGHTS: [f64; SAMPLES] = [0.0, 2.0 - SQRT_2, 2.0, 2.0 + SQRT_2, 4.0];
/// T, where there is room: the samples reach e radii.
const DEEPEST: f64 = 0.25;
/// A point nearer to the centre than this, in radii, is moved there to have a ray.
pub const NEAREST: f64 = 1e-40;

/// The value at −1, of the polynomial that has these values at the [`HEIGHTS`]. It keeps a constant exactly.
pub fn reflected<const N: usize>(values: [Jet<N>; SAMPLES]) -> Jet<N> {
    let cardinal = |j: usize| -> f64 {
        let others = (0..SAMPLES).filter(|&m| m != j);
        others.map(|m| (-1.0 - HEIGHTS[m]) / (HEIGHTS[j] - HEIGHTS[m])).product()
    };
    (1..SAMPLES).fold(values[0], |sum, j| sum + (values[j] - values[0]) * cardinal(j))
}

/// The sphere of a hole.
#[derive(Clone, Copy)]
pub struct Mirror {
    pub sphere: Sphere,
    /// T.
    depth: f64,
}

/// What a point in the sphere takes its values from.
pub struct Ray<const N: usize> {
    /// d/a.
    pub reach: Jet<N>,
    pub samples: [[Jet<N>; 3]; SAMPLES],
}

impl Mirror {
    /// Its samples go at most half of the way to the next boundary, in log d.
    pub fn new(ball: &Ball, hole: usize) -> Self {
        let sphere = ball.holes[hole].0;
        let others = ball.holes.iter().enumerate().filter(|&(other, _)| other != hole);
        let distances =
            others.map(|(_, (other, _))| length(difference(other.center, sphere.center)) - other.radius);
        let room = distances.fold((ball.radius - length(sphere.center)).hi, |least, next| least.min(next.hi));
        Self { sphere, depth: DEEPEST.min(0.5 * (room / sphere.radius.hi).ln() / HEIGHTS[SAMPLES - 1]) }
    }

    /// Of the point at this offset from the centre.
    pub fn ray<const N: usize>(&self, offset: [f64; 3]) -> Ray<N> {
        let radius = self.sphere.radius.hi;
        let offset =
            if length(offset) < 0.5 * NEAREST * radius { [NEAREST * radius, 0.0, 0.0] } else { offset };
        let offset = Jet::<N>::coordinates(offset).map(|x| x / radius);
        let reach = dot(offset, offset).sqrt();
        let t = -reach.ln();
        let tau = t / ((t / self.depth).powi(4) + 1.0).sqrt().sqrt();
        let samples = HEIGHTS.map(|height| {
            let distance = (tau * height).exp() * radius;
            [0, 1, 2].map(|a| offset[a] / reach * distance + self.sphere.center[a].hi)
        });
        Ray { reach, samples }
    }
}
