//! One pass of a Stockham transform, decimating in frequency.
//!
//! With n = r·m·s, radix r and stride s, for p < m, q < s and k < r:
//!
//! ```text
//! y[q + s(rp + k)] = exp(−2πi pks/n) Σ_j x[q + s(p + mj)] exp(−2πi jk/r)
//! ```

use super::batch::{Entry, load, splat, store};
use crate::real::{Complex, Real, vectorised};
use fearless_simd::Simd;

/// The largest prime that has a butterfly.
pub const LARGEST_RADIX: usize = 19;

/// `roots[t]` is exp(−2πi t/n).
pub fn pass<T: Real>(radix: usize, stride: usize, roots: &[Complex<T>], x: &[Entry<T>], y: &mut [Entry<T>]) {
    match radix {
        2 => vectorised!(simd => run::<T, _, 2>(simd, 2, stride, roots, x, y)),
        3 => vectorised!(simd => run::<T, _, 3>(simd, 3, stride, roots, x, y)),
        4 => vectorised!(simd => run_four(simd, stride, roots, x, y)),
        5 => vectorised!(simd => run::<T, _, 5>(simd, 5, stride, roots, x, y)),
        _ => vectorised!(simd => run::<T, _, LARGEST_RADIX>(simd, radix, stride, roots, x, y)),
    }
}

#[inline(always)]
fn run<T: Real, S: Simd, const MOST: usize>(
    simd: S,
    radix: usize,
    stride: usize,
    roots: &[Complex<T>],
    x: &[Entry<T>],
    y: &mut [Entry<T>],
) {
    let part = roots.len() / radix;
    let mut unit = [splat(simd, roots[0]).loose(); MOST];
    for k in 1..radix {
        unit[k] = splat(simd, roots[k * part]).loose();
    }
    let (mut a, mut b) = (unit, unit);
    for first in (0..part).step_by(stride) {
        let y = &mut y[radix * first..][..radix * stride];
        for q in 0..stride {
            for j in 0..radix {
                a[j] = load::<T, S>(simd, &x[first + q + j * part]).loose();
            }
            butterfly(radix, &unit, &mut a, &mut b);
            y[q] = store::<T, S>(Complex::tight(b[0]));
            for k in 1..radix {
                let twiddled =
                    if first == 0 { b[k] } else { b[k].product(splat(simd, roots[first * k]).loose()) };
                y[q + k * stride] = store::<T, S>(Complex::tight(twiddled));
            }
        }
    }
}

/// Most passes have this radix. Written out, its values stay in registers.
#[inline(always)]
fn run_four<T: Real, S: Simd>(
    simd: S,
    stride: usize,
    roots: &[Complex<T>],
    x: &[Entry<T>],
    y: &mut [Entry<T>],
) {
    let part = roots.len() / 4;
    for (first, y) in (0..part).step_by(stride).zip(y.chunks_exact_mut(4 * stride)) {
        let quarter = |j: usize| &x[first + j * part..][..stride];
        let x = [quarter(0), quarter(1), quarter(2), quarter(3)];
        for q in 0..stride {
            macro_rules! a {
                ($j:literal) => {
                    load::<T, S>(simd, &x[$j][q]).loose()
                };
            }
            macro_rules! put {
                ($k:literal, $b:expr) => {{
                    let (b, turn) = ($b, first * $k);
                    let b = if turn == 0 { b } else { b.product(splat(simd, roots[turn]).loose()) };
                    y[q + $k * stride] = store::<T, S>(Complex::tight(b));
                }};
            }
            let (even, odd) = (a!(0) + a!(2), a!(1) + a!(3));
            put!(0, even + odd);
            put!(2, even - odd);
            let (last, second) = (a!(0) - a!(2)).plus_minus_i(a!(1) - a!(3));
            put!(1, second);
            put!(3, last);
        }
    }
}

/// b_k = Σ_j a_j unit[jk mod radix]. Overwrites `a`.
#[inline(always)]
fn butterfly<N: crate::real::Number>(
    radix: usize,
    unit: &[Complex<N>],
    a: &mut [Complex<N>],
    b: &mut [Complex<N>],
) {
    if a.len() == 2 {
        (b[0], b[1]) = (a[0] + a[1], a[0] - a[1]);
    } else {
        // Odd radix: sums of mirror pairs meet the cosines, differences the sines.
        b[0] = a[0];
        for j in 1..radix.div_ceil(2) {
            (a[j], a[radix - j]) = (a[j] + a[radix - j], a[j] - a[radix - j]);
            b[0] = b[0] + a[j];
        }
        for k in 1..radix.div_ceil(2) {
            let mut cosines = a[1].times_plus(unit[k].re, a[0]);
            let mut sines = a[radix - 1].times(unit[k].im);
            let mut turn = k;
            for j in 2..radix.div_ceil(2) {
                turn = if turn + k < radix { turn + k } else { turn + k - radix };
                cosines = a[j].times_plus(unit[turn].re, cosines);
                sines = a[radix - j].times_plus(unit[turn].im, sines);
            }
            (b[k], b[radix - k]) = cosines.plus_minus_i(sines);
        }
    }
}
