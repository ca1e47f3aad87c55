//! Functions on the sphere, at the midpoints in θ and at even steps in φ, with φ running fastest.

use crate::grid::{Grid, resample};
use crate::real::larger;
use crate::runtime::Comm;
use crate::spectral::{FULL_BAND, GridSize, Topology, polar_weight};
use std::f64::consts::{PI, TAU};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Angles {
    pub nu: usize,
    pub nw: usize,
}

/// The largest amplitude of a wave with these phases, on the circles that follow each other in `f`.
fn amplitude(f: &[f64], phases: impl Iterator<Item = f64>) -> f64 {
    let waves: Vec<(f64, f64)> = phases.map(f64::sin_cos).collect();
    let on_circle = |circle: &[f64]| {
        let terms = circle.iter().map(|x| x - circle[0]).zip(&waves);
        let (sine, cosine) =
            terms.fold((0.0, 0.0), |sum, (x, wave)| (sum.0 + x * wave.0, sum.1 + x * wave.1));
        2.0 * f64::hypot(sine, cosine) / waves.len() as f64
    };
    f.chunks(waves.len()).map(on_circle).fold(0.0, larger)
}

impl Angles {
    pub fn points(self) -> usize {
        self.nu * self.nw
    }

    pub fn theta(self, i: usize) -> f64 {
        PI * (i as f64 + 0.5) / self.nu as f64
    }

    pub fn phi(self, j: usize) -> f64 {
        TAU * j as f64 / self.nw as f64
    }

    /// θ and φ of a point.
    pub fn at(self, point: usize) -> [f64; 2] {
        [self.theta(point / self.nw), self.phi(point % self.nw)]
    }

    /// The point at place `i` of the great circle that runs down meridian `j` and up its opposite.
    pub fn on_circle(self, i: usize, j: usize) -> usize {
        if i < self.nu {
            i * self.nw + j
        } else {
            (2 * self.nu - 1 - i) * self.nw + (j + self.nw / 2) % self.nw
        }
    }

    fn circle(self, f: &[f64], j: usize) -> Vec<f64> {
        (0..2 * self.nu).map(|i| f[self.on_circle(i, j)]).collect()
    }

    pub fn resample(self, f: &[f64], to: Self) -> Vec<f64> {
        let [from, to] = [self, to].map(|Self { nu, nw }| GridSize { nu, nv: 0, nw });
        resample(f, &Grid::with_topology(from, Topology::Shell, &Comm::alone()), to, FULL_BAND).to_vec()
    }

    /// The largest amplitude of mode `m` on any ring.
    fn amplitude_in_phi(self, f: &[f64], m: usize) -> f64 {
        amplitude(f, (0..self.nw).map(|j| m as f64 * self.phi(j)))
    }

    /// How far the highest two modes in θ, and those in φ, move a scalar.
    pub fn tails(self, f: &[f64]) -> [f64; 2] {
        let circles: Vec<f64> = (0..self.nw / 2).flat_map(|j| self.circle(f, j)).collect();
        let in_theta =
            |mode: usize| amplitude(&circles, (0..2 * self.nu).map(|i| mode as f64 * self.theta(i)));
        [
            larger(in_theta(self.nu - 1), in_theta(self.nu - 2)),
            larger(self.amplitude_in_phi(f, self.nw / 2), self.amplitude_in_phi(f, self.nw / 2 - 1)),
        ]
    }

    /// The highest mode in φ whose amplitude is above `least`.
    pub fn highest_order(self, f: &[f64], least: f64) -> usize {
        (1..=self.nw / 2).rfind(|&m| self.amplitude_in_phi(f, m) > least).unwrap_or(0)
    }

    /// For each ring, the weight of one of its points in a mean over the unit sphere.
    pub fn weights(self) -> Vec<f64> {
        (0..self.nu).map(|i| polar_weight(self.theta(i), self.nu) / self.nw as f64).collect()
    }

    pub fn mean(self, f: impl Fn(usize) -> f64) -> f64 {
        let ring = |(i, weight): (usize, f64)| weight * (0..self.nw).map(|j| f(i * self.nw + j)).sum::<f64>();
        self.weights().into_iter().enumerate().map(ring).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ANGLES: Angles = Angles { nu: 24, nw: 12 };

    /// xz + y, of the degrees 2 and 1.
    fn harmonics(angles: Angles, weights: [f64; 2]) -> Vec<f64> {
        let value = |[u, w]: [f64; 2]| u.sin() * (weights[0] * w.cos() * u.cos() + weights[1] * w.sin());
        (0..angles.points()).map(|point| value(angles.at(point))).collect()
    }

    fn distance(first: &[f64], second: &[f64]) -> f64 {
        first.iter().zip(second).map(|(a, b)| (a - b).abs()).fold(0.0, larger)
    }

    #[test]
    fn smoothing_divides_a_harmonic_by_one_less_its_eigenvalue() {
        assert!(
            distance(&ANGLES.smoothed(&harmonics(ANGLES, [7.0, 3.0])), &harmonics(ANGLES, [1.0; 2])) < 0.02
        );
    }

    #[test]
    fn resampling_and_means_are_exact_for_harmonics() {
        let other = Angles { nu: 7, nw: 8 };
        let f = ANGLES.resample(&harmonics(ANGLES, [1.0; 2]), other);
        assert!(distance(&f, &harmonics(other, [1.0; 2])) < 1e-14);
        assert!((other.mean(|n| f[n] * f[n]) - (1.0 / 15.0 + 1.0 / 3.0)).abs() < 1e-14);
    }
}
