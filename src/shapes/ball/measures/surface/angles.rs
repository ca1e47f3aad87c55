//! Functions on the sphere, at the midpoints in θ and at even steps in φ, with φ running fastest.

use crate::real::{larger, max_abs};
use crate::spectral::barycentric::circle_weights;
use std::f64::consts::{PI, TAU};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Angles {
    pub nu: usize,
    pub nw: usize,
}

/// Takes the first or the second derivative of values at an even number `n` of steps around a
/// circle, at the first `count` of them.
fn around_circle(n: usize, count: usize, order: usize) -> impl Fn(&[f64]) -> Vec<f64> {
    let weight = |offset: usize| {
        let ((sin, cos), sign) = ((PI * offset as f64 / n as f64).sin_cos(), [-0.5, 0.5][offset % 2]);
        sign * if order == 1 { cos / sin } else { 1.0 / (sin * sin) }
    };
    let weights: Vec<f64> = (1..n).map(weight).collect();
    move |values| {
        let (twice, mut sums) = (values.repeat(2), vec![0.0; count]);
        for (offset, weight) in weights.iter().enumerate() {
            let pairs = values.iter().zip(&twice[offset + 1..]);
            sums.iter_mut().zip(pairs).for_each(|(sum, (here, there))| *sum += weight * (there - here));
        }
        sums
    }
}

/// The interpolant of values at the angles `from` of a circle, at the angles `to`.
fn interpolator(from: Vec<f64>, to: Vec<f64>) -> impl Fn(&[f64]) -> Vec<f64> {
    let nodes: Vec<(f64, f64)> = from.into_iter().map(f64::sin_cos).collect();
    let rows: Vec<Vec<f64>> = to.into_iter().map(|angle| circle_weights(&nodes, angle.sin_cos())).collect();
    move |values| rows.iter().map(|row| row.iter().zip(values).map(|(a, b)| a * b).sum()).collect()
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

    /// Applies `map` to each great circle, and keeps `rows` values of each.
    fn along_circles(self, f: &[f64], rows: usize, map: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
        let circles: Vec<Vec<f64>> = (0..self.nw).map(|j| map(&self.circle(f, j))).collect();
        (0..rows * self.nw).map(|point| circles[point % self.nw][point / self.nw]).collect()
    }

    /// The derivatives of a scalar by θ, φ, θθ, θφ and φφ.
    pub fn derivatives(self, f: &[f64]) -> [Vec<f64>; 5] {
        let by_theta =
            |f: &[f64], order| self.along_circles(f, self.nu, around_circle(2 * self.nu, self.nu, order));
        let by_phi =
            |order| f.chunks(self.nw).flat_map(around_circle(self.nw, self.nw, order)).collect::<Vec<_>>();
        [by_theta(f, 1), by_phi(1), by_theta(f, 2), by_theta(&by_phi(1), 1), by_phi(2)]
    }

    pub fn resample(self, f: &[f64], to: Self) -> Vec<f64> {
        let thetas = |of: Self, count: usize| (0..count).map(|i| of.theta(i)).collect();
        let phis = |of: Self| (0..of.nw).map(|j| of.phi(j)).collect();
        let taller = self.along_circles(f, to.nu, interpolator(thetas(self, 2 * self.nu), thetas(to, to.nu)));
        taller.chunks(self.nw).flat_map(interpolator(phis(self), phis(to))).collect()
    }

    /// The values at θ = 0 and θ = π.
    pub fn at_poles(self, f: &[f64]) -> Vec<f64> {
        interpolator((0..2 * self.nu).map(|i| self.theta(i)).collect(), vec![0.0, PI])(&self.circle(f, 0))
    }

    /// How far the highest two modes in θ move a scalar.
    pub fn tail(self, f: &[f64]) -> f64 {
        let amplitude = |circle: &[f64], mode: usize| {
            let waves =
                circle.iter().enumerate().map(|(i, value)| (value, (mode as f64 * self.theta(i)).sin_cos()));
            let (sine, cosine) =
                waves.fold((0.0, 0.0), |sum, (x, wave)| (sum.0 + x * wave.0, sum.1 + x * wave.1));
            f64::hypot(sine, cosine) / self.nu as f64
        };
        let of_circle = |j| max_abs(&[1, 2].map(|back| amplitude(&self.circle(f, j), self.nu - back)));
        (0..self.nw).map(of_circle).fold(0.0, larger)
    }

    /// The highest mode in φ whose amplitude on some ring is above `least`.
    pub fn highest_order(self, f: &[f64], least: f64) -> usize {
        let is_there = |&m: &usize| {
            let waves: Vec<(f64, f64)> = (0..self.nw).map(|j| (m as f64 * self.phi(j)).sin_cos()).collect();
            f.chunks(self.nw).any(|ring| {
                let terms = ring.iter().zip(&waves);
                let (sine, cosine) =
                    terms.fold((0.0, 0.0), |sum, (x, wave)| (sum.0 + x * wave.0, sum.1 + x * wave.1));
                2.0 * f64::hypot(sine, cosine) > least * self.nw as f64
            })
        };
        (1..=self.nw / 2).rfind(is_there).unwrap_or(0)
    }

    /// For each ring, the weight of one of its points in a mean over the unit sphere, by Fejér's rule.
    pub fn weights(self) -> Vec<f64> {
        let ring = |i: usize| {
            let term = |k: usize| (2.0 * k as f64 * self.theta(i)).cos() / (4 * k * k - 1) as f64;
            (1.0 - 2.0 * (1..=self.nu / 2).map(term).sum::<f64>()) / self.points() as f64
        };
        (0..self.nu).map(ring).collect()
    }

    pub fn mean(self, f: impl Fn(usize) -> f64) -> f64 {
        let ring = |(i, weight): (usize, f64)| weight * (0..self.nw).map(|j| f(i * self.nw + j)).sum::<f64>();
        self.weights().into_iter().enumerate().map(ring).sum()
    }

    /// (1 − Δ)⁻¹ f on the unit sphere, with finite differences in θ.
    pub fn smoothed(self, f: &[f64]) -> Vec<f64> {
        let (step, mut result) = (PI / self.nu as f64, vec![0.0; f.len()]);
        for (m, shift) in (0..=self.nw / 2).flat_map(|m| [(m as f64, 0.0), (m as f64, PI / 2.0)]) {
            let wave: Vec<f64> = (0..self.nw).map(|j| (m * self.phi(j) - shift).cos()).collect();
            let norm: f64 = wave.iter().map(|x| x * x).sum();
            if norm < 1.0 {
                continue;
            }
            // Thomas's algorithm: after elimination, x_i = offset_i + ratio_i·x_{i+1}.
            let mut rows = vec![(0.0, 0.0)];
            for (i, ring) in f.chunks(self.nw).enumerate() {
                let (sin, (offset, ratio)) = (self.theta(i).sin(), rows[i]);
                let [above, below] = [i, i + 1].map(|edge| (edge as f64 * step).sin() / (sin * step * step));
                let pivot = 1.0 + (m / sin).powi(2) + above + below - above * ratio;
                let amplitude = ring.iter().zip(&wave).map(|(a, b)| a * b).sum::<f64>() / norm;
                rows.push(((amplitude + above * offset) / pivot, below / pivot));
            }
            let mut x = 0.0;
            for (ring, (offset, ratio)) in result.chunks_mut(self.nw).zip(&rows[1..]).rev() {
                x = offset + ratio * x;
                ring.iter_mut().zip(&wave).for_each(|(value, wave)| *value += x * wave);
            }
        }
        result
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
    fn harmonics_are_eigenfunctions_of_the_laplacian() {
        let [u, _, uu, _, ww] = ANGLES.derivatives(&harmonics(ANGLES, [1.0; 2]));
        let at = |n: usize| uu[n] + u[n] / ANGLES.at(n)[0].tan() + ww[n] / ANGLES.at(n)[0].sin().powi(2);
        let laplacian: Vec<f64> = (0..ANGLES.points()).map(at).collect();
        assert!(distance(&laplacian, &harmonics(ANGLES, [-6.0, -2.0])) < 1e-11);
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
