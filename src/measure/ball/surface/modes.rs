//! Solves an elliptic equation on the sphere whose coefficients depend on θ alone, mode by mode in φ, with
//! finite differences in θ.

use super::angles::Angles;
use nalgebra::DMatrix;
use std::f64::consts::PI;

/// The operator on one ring: its ties to the rings before and after it, the factor of m², and that of the value.
pub type Ring = [f64; 4];

pub struct Modes {
    angles: Angles,
    /// Orthonormal. Row r is a wave with m = ⌈r/2⌉.
    waves: DMatrix<f64>,
}

impl Modes {
    pub fn new(angles: Angles) -> Self {
        let nw = angles.nw;
        let wave = |r: usize, j: usize| {
            let (sin, cos) = (r.div_ceil(2) as f64 * angles.phi(j)).sin_cos();
            let share = if r == 0 || r + 1 == nw { 1.0 } else { 2.0 };
            (share / nw as f64).sqrt() * if r > 0 && r.is_multiple_of(2) { sin } else { cos }
        };
        Self { angles, waves: DMatrix::from_fn(nw, nw, wave) }
    }

    pub fn solve(&self, rings: &[Ring], f: &[f64]) -> Vec<f64> {
        let Angles { nu, nw } = self.angles;
        let (mut modes, mut ratios) = (&self.waves * DMatrix::from_column_slice(nw, nu, f), vec![0.0; nu]);
        for r in 0..nw {
            // Thomas's algorithm: after elimination, x_i = offset_i + ratio_i·x_{i+1}.
            let (square, mut offset, mut ratio) = (r.div_ceil(2).pow(2) as f64, 0.0, 0.0);
            for (i, &[before, after, around, value]) in rings.iter().enumerate() {
                let pivot = value + square * around + before + after - before * ratio;
                (offset, ratio) = ((modes[(r, i)] + before * offset) / pivot, after / pivot);
                (modes[(r, i)], ratios[i]) = (offset, ratio);
            }
            for i in (0..nu - 1).rev() {
                modes[(r, i)] += ratios[i] * modes[(r, i + 1)];
            }
        }
        (self.waves.transpose() * modes).data.into()
    }
}

impl Angles {
    /// How −Δ on the unit sphere ties ring i to the one before it and the one after it.
    pub fn ties(self, i: usize) -> [f64; 2] {
        let step = PI / self.nu as f64;
        [i, i + 1].map(|edge| (edge as f64 * step).sin() / (self.theta(i).sin() * step * step))
    }

    /// (1 − Δ)⁻¹ f on the unit sphere.
    pub fn smoothed(self, f: &[f64]) -> Vec<f64> {
        let ring = |i: usize| {
            let [before, after] = self.ties(i);
            [before, after, self.theta(i).sin().powi(-2), 1.0]
        };
        Modes::new(self).solve(&(0..self.nu).map(ring).collect::<Vec<_>>(), f)
    }
}
