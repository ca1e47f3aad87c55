//! Lines along v: f(v) = Σ c_k T_k(v) for k ≤ n, sampled at v_j = cos(πj/n).
//!
//! Values and coefficients are each the Fourier transform of the other's even extension.

use super::batch::{Batch, Entry, load, store};
use super::cosine::Cosine;
use super::lines::{Lines, Operation};
use crate::real::threads::share;
use crate::real::{Buffer, LANES, Number, Real, vectorised};

pub struct Chebyshev<T: Real> {
    n: usize,
    cosine: Cosine<T>,
    result: Batch<T>,
}

impl<T: Real> Chebyshev<T> {
    pub fn new(n: usize) -> Self {
        Self { n, cosine: Cosine::new(n), result: bytemuck::zeroed_vec(2 * n) }
    }

    pub fn lines(n: usize) -> Lines<T, Self> {
        Lines::new(move || Self::new(n))
    }

    /// Values to coefficients, with zeros past `band`.
    pub fn analyse(&mut self, batch: &mut Batch<T>, band: usize) {
        let n = self.n;
        let norm = T::of(1.0) / T::of(n as f64);
        vectorised!(simd => for entry in &mut batch[..=n] {
            *entry = store::<T, _>(load::<T, _>(simd, entry).times(norm.splat(simd)));
        });
        self.cosine.forward(batch);
        vectorised!(simd => for k in [0, n] {
            batch[k] = store::<T, _>(load::<T, _>(simd, &batch[k]).scaled(0.5));
        });
        batch[band.min(n) + 1..n + 1].fill(bytemuck::Zeroable::zeroed());
    }

    /// The values on this grid of a series of any length.
    pub fn values(&mut self, series: &[Entry<T>]) -> &[Entry<T>] {
        let (n, result) = (self.n, &mut self.result);
        if series.len() <= n {
            result[..=n].fill(bytemuck::Zeroable::zeroed());
        }
        vectorised!(simd => for (k, entry) in series.iter().enumerate() {
            // On the grid, T_k equals T_|k − 2n|.
            let alias = if k <= n { k } else { (k % (2 * n)).min(2 * n - k % (2 * n)) };
            let term = load::<T, _>(simd, entry).scaled(if alias == 0 || alias == n { 1.0 } else { 0.5 });
            result[alias] = store::<T, _>(if k <= n { term } else { term + load::<T, _>(simd, &result[alias]) });
        });
        self.cosine.forward(result);
        &result[..=n]
    }
}

/// In place, by c′_{k−1} = c′_{k+1} + 2k c_k, with c′_0 halved.
pub fn differentiate<T: Real>(series: &mut [Entry<T>]) {
    vectorised!(simd => {
        let mut current = load::<T, _>(simd, &bytemuck::Zeroable::zeroed());
        let mut above = current;
        for (k, entry) in series.iter_mut().enumerate().rev() {
            let below = load::<T, _>(simd, entry).times_plus(T::of(2.0 * k as f64).splat(simd), above);
            *entry = store::<T, _>(if k == 0 { current.scaled(0.5) } else { current });
            (above, current) = (current, below);
        }
    });
}

/// In place, the quotient by 1 − v² that leaves a remainder in T_0 and T_1 only:
/// q_{k−2} = −4c_k + 2q_k − q_{k+2}, with q_0 halved.
pub(super) fn divide_by_quadratic<T: Real>(series: &mut [Entry<T>]) {
    let len = series.len();
    vectorised!(simd => for top in [len - 1, len - 2] {
        // The differences q_{k−2} − q_k are summed, which rounds less than the three-term form.
        let mut quotient = load::<T, _>(simd, &bytemuck::Zeroable::zeroed());
        let mut difference = quotient;
        for k in (0..=top).rev().step_by(2) {
            difference = difference - load::<T, _>(simd, &series[k]).scaled(4.0);
            series[k] = store::<T, _>(if k == 0 { quotient.scaled(0.5) } else { quotient });
            quotient = quotient + difference;
        }
    });
}

/// A new field with the `operation` done to each row of `len` values.
pub(super) fn map_rows<T: Real>(
    rows: &[T],
    len: usize,
    operation: Operation<'_, T, Chebyshev<T>>,
) -> Buffer<T> {
    let mut result = Buffer::blank(rows.len());
    Chebyshev::lines(len - 1).along_rows(rows, [len; 2], &mut [&mut result], operation);
    result
}

/// The coefficients of each row of `len` values, with zeros past `band`.
pub fn series_of<T: Real>(rows: &[T], len: usize, band: usize) -> Buffer<T> {
    map_rows(rows, len, &|chebyshev, batch, emit| {
        chebyshev.analyse(batch, band);
        emit(0, &batch[..len]);
    })
}

/// The values of each row of `len` coefficients.
pub fn values_of<T: Real>(series: &[T], len: usize) -> Buffer<T> {
    map_rows(series, len, &|chebyshev, batch, emit| emit(0, chebyshev.values(&batch[..len])))
}

/// One series at any points, by Clenshaw's recurrence.
pub fn sum_series<T: Real>(series: &[T], points: &[T], sums: &mut [T]) {
    let len = series.iter().rposition(|c| c.lead() != 0.0).map_or(1, |last| last + 1);
    vectorised!(simd => for (points, sums) in points.chunks(LANES).zip(sums.chunks_mut(LANES)) {
        let x = T::read_some(simd, points);
        let (mut current, mut above) = (T::default().splat(simd), T::default().splat(simd));
        for c in series[1..len].iter().rev() {
            (above, current) = (current, current.times_plus(x + x, c.splat(simd) - above));
        }
        T::write_some(current.times_plus(x, series[0].splat(simd) - above), sums);
    });
}

/// Each row's series at that row's own `count` points.
pub fn sum_rows<T: Real>(series: &[T], len: usize, points: &[T], count: usize) -> Buffer<T> {
    let mut sums = Buffer::blank(points.len());
    let rows = series.chunks(len).zip(points.chunks(count)).zip(sums.chunks_mut(count));
    share(series.len() * count.div_ceil(LANES), rows, |((series, points), sums)| {
        sum_series(series, points, sums)
    });
    sums
}
