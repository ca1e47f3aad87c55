//! The stability operator L of a surface: how the speed of its flow changes with its heights.

use crate::elliptic::Anderson;
use crate::measure::ball::surface::{Angles, Calculus, Expansion, Modes, Ring};
use crate::real::max_abs;
use std::f64::consts::PI;

const MOST_ITERATIONS: usize = 90;
/// Keeps the preconditioner regular, however unstable the surface.
const LEAST_DIAGONAL: f64 = 0.2;

pub struct Linear {
    factors: Vec<[f64; 6]>,
    /// L averaged over φ.
    rings: Vec<Ring>,
    modes: Modes,
}

impl Linear {
    pub fn new(angles: Angles, expansions: &[Expansion]) -> Self {
        let (Angles { nu, nw }, step) = (angles, PI / angles.nu as f64);
        let ring = |(i, ring): (usize, &[Expansion])| {
            let [value, u, uu, ww] =
                [0, 1, 3, 5].map(|n| ring.iter().map(|at| at.factors[n]).sum::<f64>() / nw as f64);
            // What the round sphere's Laplacian lacks of the first derivative.
            let drift = (u - uu / angles.theta(i).tan()) / (2.0 * step);
            let [before, after] = angles.ties(i).map(|tie| -uu * tie);
            let before = if i == 0 { 0.0 } else { (before + drift).max(0.0) };
            let after = if i + 1 == nu { 0.0 } else { (after - drift).max(0.0) };
            [before, after, -ww, value]
        };
        Self {
            factors: expansions.iter().map(|at| at.factors).collect(),
            rings: expansions.chunks(nw).enumerate().map(ring).collect(),
            modes: Modes::new(angles),
        }
    }

    fn precondition(&self, shift: f64, f: &[f64]) -> Vec<f64> {
        let shifted = |&[before, after, around, value]: &Ring| {
            [before, after, around, (value + shift).max(0.0) + LEAST_DIAGONAL]
        };
        self.modes.solve(&self.rings.iter().map(shifted).collect::<Vec<_>>(), f)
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
