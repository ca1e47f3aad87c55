//! The stability operator L of a surface: how the speed of its flow changes with its heights.

use crate::elliptic::Anderson;
use crate::measure::ball::surface::{Angles, Calculus, Expansion};
use crate::real::max_abs;
use nalgebra::DMatrix;
use std::f64::consts::PI;

const MOST_ITERATIONS: usize = 90;
/// Keeps the preconditioner regular, however unstable the surface.
const LEAST_DIAGONAL: f64 = 0.2;

pub struct Linear {
    angles: Angles,
    factors: Vec<[f64; 6]>,
    /// L averaged over φ, in finite differences: for each ring, its ties to the rings before and
    /// after it, the factor of m², and that of the value.
    rings: Vec<[f64; 4]>,
    /// Orthonormal. Row r is a wave with m = ⌈r/2⌉.
    waves: DMatrix<f64>,
}

impl Linear {
    pub fn new(angles: Angles, expansions: &[Expansion]) -> Self {
        let (Angles { nu, nw }, step) = (angles, PI / angles.nu as f64);
        let ring = |(i, ring): (usize, &[Expansion])| {
            let [value, u, uu, ww] =
                [0, 1, 3, 5].map(|n| ring.iter().map(|at| at.factors[n]).sum::<f64>() / nw as f64);
            // What the round sphere's Laplacian lacks of the first derivative.
            let drift = (u - uu / angles.theta(i).tan()) / (2.0 * step);
            let tie = |edge: usize, drift: f64| {
                let round = -uu * (edge as f64 * step).sin() / (angles.theta(i).sin() * step * step);
                if edge.is_multiple_of(nu) { 0.0 } else { (round + drift).max(0.0) }
            };
            [tie(i, drift), tie(i + 1, -drift), -ww, value]
        };
        let wave = |r: usize, j: usize| {
            let (sin, cos) = (r.div_ceil(2) as f64 * angles.phi(j)).sin_cos();
            let share = if r == 0 || r + 1 == nw { 1.0 } else { 2.0 };
            (share / nw as f64).sqrt() * if r > 0 && r.is_multiple_of(2) { sin } else { cos }
        };
        Self {
            angles,
            factors: expansions.iter().map(|at| at.factors).collect(),
            rings: expansions.chunks(nw).enumerate().map(ring).collect(),
            waves: DMatrix::from_fn(nw, nw, wave),
        }
    }

    fn precondition(&self, shift: f64, f: &[f64]) -> Vec<f64> {
        let Angles { nu, nw } = self.angles;
        let (mut modes, mut ratios) = (&self.waves * DMatrix::from_column_slice(nw, nu, f), vec![0.0; nu]);
        for r in 0..nw {
            // Thomas's algorithm: after elimination, x_i = offset_i + ratio_i·x_{i+1}.
            let (square, mut offset, mut ratio) = (r.div_ceil(2).pow(2) as f64, 0.0, 0.0);
            for (i, &[before, after, around, value]) in self.rings.iter().enumerate() {
                let diagonal = (value + shift).max(0.0) + LEAST_DIAGONAL + square * around;
                let pivot = diagonal + before + after - before * ratio;
                (offset, ratio) = ((modes[(r, i)] + before * offset) / pivot, after / pivot);
                (modes[(r, i)], ratios[i]) = (offset, ratio);
            }
            for i in (0..nu - 1).rev() {
                modes[(r, i)] += ratios[i] * modes[(r, i + 1)];
            }
        }
        (self.waves.transpose() * modes).data.into()
    }

    /// (shift + L)⁻¹ f, until the residual has fallen by `accuracy`.
    pub fn solve(&self, calculus: &Calculus, shift: f64, f: &[f64], accuracy: f64) -> Vec<f64> {
        let (mut anderson, first) = (Anderson::default(), self.precondition(shift, f));
        let goal = accuracy * max_abs(&first);
        let mut x = anderson.advance(&vec![0.0; f.len()], first);
        for _ in 0..MOST_ITERATIONS {
            let slopes = calculus.derivatives(&x);
            let residual = |(p, factors): (usize, &[f64; 6])| {
                f[p] - (shift + factors[0]) * x[p]
                    - (0..5).map(|n| factors[n + 1] * slopes[n][p]).sum::<f64>()
            };
            let step =
                self.precondition(shift, &self.factors.iter().enumerate().map(residual).collect::<Vec<_>>());
            let size = max_abs(&step);
            x = anderson.advance(&x, step);
            if size <= goal || !size.is_finite() {
                break;
            }
        }
        x
    }

    /// (shift + L)⁻¹ 1, if it is positive. By the maximum principle it is so just when the least
    /// eigenvalue of shift + L is. With no shift, that is what makes a marginal surface stable.
    pub fn response(&self, calculus: &Calculus, shift: f64) -> Option<Vec<f64>> {
        let response = self.solve(calculus, shift, &vec![1.0; self.factors.len()], 1e-3);
        response.iter().all(|&x| x > 0.0).then_some(response)
    }
}
