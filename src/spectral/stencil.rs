//! The weights that a point gives to the entries of a table along one axis.

use super::cardinal::Cardinals;
use super::form::{Basis, Form, WIDTH};
use super::size::Axis;
use super::topology::Topology;
use crate::real::elementary::exp;
use crate::real::{LANES, Real, Word};
use fearless_simd::Simd;
use std::f64::consts::{PI, TAU};

/// exp(β(√(1 − z²) − 1)), `offset` entries from its centre: the "exponential of a semicircle" of
/// Barnett, Magland and af Klinteberg.
#[inline(always)]
fn kernel<W: Word>(offset: W) -> W {
    let (one, z) = (offset.fill(1.0), offset * offset.fill(2.0 / WIDTH as f64));
    let square = z * z;
    exp(offset.fill(-2.3 * WIDTH as f64) * square / (one + (one - square).magnitude().root()))
}

/// The factor by which the kernel scales a mode of a line with `period` points before refining.
pub fn kernel_transform(mode: usize, period: usize) -> f64 {
    static SAMPLES: std::sync::LazyLock<[f64; WIDTH / 2]> =
        std::sync::LazyLock::new(|| std::array::from_fn(|j| kernel(j as f64)));
    let wave = |j: usize| 2.0 * SAMPLES[j] * (PI * (mode * j) as f64 / period as f64).cos();
    1.0 + (1..WIDTH / 2).map(wave).sum::<f64>()
}

/// The same angle within two turns of zero. Subtracting multiples of the float64 2π would move it.
fn reduced(angle: f64) -> f64 {
    if angle.abs() <= 2.0 * TAU { angle } else { angle.sin().atan2(angle.cos()) }
}

/// Where a coordinate lies on the refined line, in its steps; 0 on an axis that is not refined.
pub fn position(form: Form, axis: Axis, x: f64) -> f64 {
    let steps = (2 * form.line(axis)) as f64;
    let position = match axis {
        _ if form.basis(axis) != Basis::Kernel => return 0.0,
        Axis::V => x.acos() / PI * steps,
        // The first node of θ is one refined step from the pole.
        Axis::U if form.topology != Topology::Slab => x / TAU * steps - 1.0,
        _ => (reduced(x) / TAU).rem_euclid(1.0) * steps,
    };
    position.clamp(-1.0, form.span(axis) as f64)
}

/// The first entry under the kernel.
pub fn first_entry(position: f64) -> usize {
    (position + 1.0) as usize
}

/// Fills in the [`Form::width`] weights of the coordinate `x`, and returns the entry of the first.
#[inline(always)]
pub fn weigh<S: Simd>(
    simd: S,
    form: Form,
    axis: Axis,
    line: &Cardinals<f64>,
    x: f64,
    weights: &mut [f64],
) -> usize {
    match form.basis(axis) {
        Basis::Nodes => line.fill(if axis == Axis::V { x } else { reduced(x) }, weights),
        Basis::Series => polynomials(x, weights),
        Basis::Kernel => {
            let position = position(form, axis, x);
            let first = first_entry(position);
            let offsets: [f64; WIDTH] =
                std::array::from_fn(|j| ((first + j) as f64 - (WIDTH / 2) as f64) - position);
            for start in [0, LANES] {
                f64::write(kernel(f64::read(simd, &offsets[start..])), &mut weights[start..]);
            }
            return first;
        }
    }
    0
}

/// T_k(v). They stop short of overflow, as the coefficients past the cut are zero.
fn polynomials(v: f64, weights: &mut [f64]) {
    let (mut below, mut current) = (v, 1.0);
    for weight in weights {
        *weight = current;
        (below, current) = (current, (2.0 * v * current - below).clamp(-f64::MAX, f64::MAX));
    }
}
