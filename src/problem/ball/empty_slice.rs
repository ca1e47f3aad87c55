//! Solves for the empty slice whose K is its value on scri times a profile f(r).
//!
//! With the areal radius ρ, u = ρ⁻² ∫ Kρ² dρ and d log ρ/d log r = √(1 + u²). In the terms of [`EmptySlice`], and
//! for R = k = 1, that is
//!
//! ```text
//! 2 (Ω₀ + α₀) dΩ₀/ds + b² = 0        2s Ω₀ db/ds = 3α₀ (f − b)
//! ```
//!
//! Both degenerate on scri, and the second at the centre, so they take no conditions.

use crate::atlas::{EmptySlice, Series};
use crate::real::max_abs;
use crate::spectral::chebyshev::series_of;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::PI;

const DEGREES: [usize; 6] = [32, 48, 72, 108, 162, 256];
/// The parts of the profile that Newton's method takes on in turn, from the hyperboloid.
const STAGES: [f64; 6] = [0.3, 0.6, 0.8, 0.9, 0.97, 1.0];
const MOST_STEPS: usize = 40;
/// The last coefficients at which a series is exact, and those that will do if it is not smooth enough for that.
const TAILS: [f64; 2] = [2e-15, 1e-8];

/// From scri to the centre.
fn nodes(degree: usize) -> Vec<f64> {
    (0..=degree).map(|k| (1.0 + (PI * k as f64 / degree as f64).cos()) / 2.0).collect()
}

/// d/ds on those nodes.
fn derivative(s: &[f64]) -> DMatrix<f64> {
    let weight = |k: usize| (-1.0_f64).powi(k as i32) * if k == 0 || k + 1 == s.len() { 0.5 } else { 1.0 };
    let entry = |i: usize, j: usize| if i == j { 0.0 } else { weight(j) / weight(i) / (s[i] - s[j]) };
    let matrix = DMatrix::from_fn(s.len(), s.len(), entry);
    &matrix - DMatrix::from_diagonal(&matrix.column_sum())
}

fn residuals(s: f64, f: f64, [g, g_slope, b, b_slope]: [f64; 4]) -> [f64; 2] {
    let factor = (1.0 - s) * g / 2.0;
    let lapse = (factor * factor + s * b * b).sqrt();
    [(factor + lapse) * ((1.0 - s) * g_slope - g) + b * b, 2.0 * s * factor * b_slope - 3.0 * lapse * (f - b)]
}

/// Newton's method from `start`, for the profile at the nodes.
fn improve(start: &EmptySlice, profile: &[f64]) -> Option<EmptySlice> {
    let (count, s) = (profile.len(), nodes(profile.len() - 1));
    let (slopes, values) =
        (derivative(&s), |series: &Series| DVector::from_fn(count, |k, _| series.value(s[k])));
    let mut x = [values(&start.factor), values(&start.shift)];
    for _ in 0..MOST_STEPS {
        let (mut jacobian, mut defect) = (DMatrix::zeros(2 * count, 2 * count), DVector::zeros(2 * count));
        let [g_slope, b_slope] = x.each_ref().map(|values| &slopes * values);
        for k in 0..count {
            let here = [x[0][k], g_slope[k], x[1][k], b_slope[k]];
            let moved = |n: usize, step: f64| {
                residuals(
                    s[k],
                    profile[k],
                    std::array::from_fn(|m| here[m] + if m == n { step } else { 0.0 }),
                )
            };
            for (equation, unknown) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                let by = |n: usize| (moved(n, 1e-6)[equation] - moved(n, -1e-6)[equation]) / 2e-6;
                let mut row = jacobian.view_mut((equation * count + k, unknown * count), (1, count));
                row.copy_from(&(slopes.row(k) * by(2 * unknown + 1)));
                row[k] += by(2 * unknown);
                defect[equation * count + k] = moved(0, 0.0)[equation];
            }
        }
        let step = jacobian.lu().solve(&defect)?;
        // g stays positive.
        let fraction = (0.5 / step.rows(0, count).component_div(&x[0]).amax()).min(1.0);
        (0..2).for_each(|n| x[n] -= step.rows(n * count, count) * fraction);
        if step.amax() < 1e-11 {
            let [factor, shift] =
                x.map(|values| Series(series_of(values.as_slice(), count, count - 1).to_vec()));
            return Some(EmptySlice { factor, shift });
        }
    }
    None
}

/// With the profile as a series. `profile` gives f at some values of s. There is none if f is too wild.
pub fn solve(profile: impl Fn(&[f64]) -> Vec<f64>) -> Option<(EmptySlice, Series)> {
    let (mut slice, coarse) = (EmptySlice::default(), profile(&nodes(DEGREES[0])));
    for stage in STAGES {
        slice = improve(&slice, &coarse.iter().map(|f| 1.0 + stage * (f - 1.0)).collect::<Vec<_>>())?;
    }
    for degree in DEGREES {
        let values = profile(&nodes(degree));
        slice = improve(&slice, &values)?;
        let tail = max_abs(&slice.factor.0[degree - 3..]).max(max_abs(&slice.shift.0[degree - 3..]));
        if tail < TAILS[0] || (degree == DEGREES[5] && tail < TAILS[1]) {
            return Some((slice, Series(series_of(&values, degree + 1, degree).to_vec())));
        }
    }
    None
}
