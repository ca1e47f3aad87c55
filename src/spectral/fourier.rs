//! Periodic lines: f(x) = Σ_k c_k exp(ikx) with |k| ≤ n/2, sampled at x_j = 2πj/n.
//!
//! For even n the Nyquist mode is cos(nx/2): its odd derivatives vanish on the grid.

use super::batch::{Batch, Entry, load, reserve, splat, store};
use super::fft::Fft;
use crate::real::elementary::sin_cos;
use crate::real::{Complex, Dd, Real, vectorised};

pub struct Fourier<T: Real> {
    n: usize,
    fft: Fft<T>,
    /// k/n and −k²/n for each entry of a spectrum.
    factors: [Vec<T>; 2],
    result: Batch<T>,
}

/// The signed mode of an entry of a spectrum.
fn mode(index: usize, n: usize) -> isize {
    if 2 * index <= n { index as isize } else { index as isize - n as isize }
}

impl<T: Real> Fourier<T> {
    pub fn new(n: usize) -> Self {
        let table = |factor: &dyn Fn(f64) -> f64| {
            (0..n).map(|index| T::of(factor(mode(index, n) as f64)) / T::of(n as f64)).collect()
        };
        let factors = [table(&|k| if 2.0 * k == n as f64 { 0.0 } else { k }), table(&|k| -k * k)];
        Self { n, fft: Fft::new(n), factors, result: bytemuck::zeroed_vec(n) }
    }

    /// Values to n·c_k.
    pub fn analyse(&mut self, batch: &mut Batch<T>) {
        self.fft.forward(batch);
    }

    /// Values to Hartley's transform Σ f_j (cos + sin)(2πjk/n), which is real, and n times its own inverse.
    pub fn hartley(&mut self, batch: &mut Batch<T>) -> &[Entry<T>] {
        self.fft.forward(batch);
        let (n, result) = (self.n, &mut self.result);
        vectorised!(simd => for k in 0..n {
            let (own, opposite) = (load::<T, _>(simd, &batch[k]), load::<T, _>(simd, &batch[if k == 0 { 0 } else { n - k }]));
            result[k] = store::<T, _>((own + opposite).plus_minus_i(own - opposite).0.scaled(0.5));
        });
        &result[..n]
    }

    /// The values of the first or second derivative of a spectrum, without the modes past `band`.
    pub fn derivative(&mut self, spectrum: &[Entry<T>], order: u8, band: usize) -> &[Entry<T>] {
        let (n, result) = (self.n, &mut self.result);
        let factors = &self.factors[usize::from(order) - 1];
        vectorised!(simd => for (index, factor) in factors.iter().enumerate() {
            let factor = if index.min(n - index) <= band { *factor } else { T::default() };
            let term = load::<T, _>(simd, &spectrum[index]).times(factor.splat(simd));
            let term = if order == 1 { Complex { re: -term.im, im: term.re } } else { term };
            result[if index == 0 { 0 } else { n - index }] = store::<T, _>(term);
        });
        self.fft.forward(result);
        &result[..n]
    }

    /// The values on this grid of the spectrum of another, without the modes past `band`.
    pub fn values(&mut self, spectrum: &[Entry<T>], band: usize) -> &[Entry<T>] {
        let (from, n, result) = (spectrum.len(), self.n, &mut self.result);
        reserve::<T>(result, n);
        result[..n].fill(bytemuck::Zeroable::zeroed());
        let half = T::of(0.5) / T::of(from as f64);
        vectorised!(simd => for (index, entry) in spectrum.iter().enumerate() {
            let k = mode(index, from);
            if k.unsigned_abs() <= band {
                // In two halves, which the Nyquist mode sends to +k and −k.
                for k in [k, if 2 * index == from { -k } else { k }] {
                    let alias = &mut result[(-k).rem_euclid(n as isize) as usize];
                    let sum = load::<T, _>(simd, entry).times_plus(half.splat(simd), load::<T, _>(simd, alias));
                    *alias = store::<T, _>(sum);
                }
            }
        });
        self.fft.forward(result);
        &result[..n]
    }
}

/// Takes periodic lines to other nodes.
pub struct Resampler<T: Real> {
    old: Fourier<T>,
    new: Fourier<T>,
    /// exp(ik·offset) for each mode of a spectrum of odd length, in which any Nyquist mode is split in two.
    /// There are none without an offset.
    phases: Vec<Complex<T>>,
    shifted: Batch<T>,
}

impl<T: Real> Resampler<T> {
    /// Between lines of these lengths. The first new node lies `offset` past the first old one.
    pub fn new([from, to]: [usize; 2], offset: Dd) -> Self {
        let len = if offset.hi == 0.0 { 0 } else { from | 1 };
        let phase = |index: usize| {
            let k = mode(index, len);
            let (sin, cos) = sin_cos(Dd::new(k as f64) * offset);
            let share = if 2 * k.unsigned_abs() == from { 0.5 } else { 1.0 };
            let norm = T::of(share * len as f64) / T::of(from as f64);
            Complex::new(T::narrow(cos), T::narrow(sin)).times(norm)
        };
        let phases = (0..len).map(phase).collect();
        Self { old: Fourier::new(from), new: Fourier::new(to), phases, shifted: bytemuck::zeroed_vec(len) }
    }

    /// The new values, without the modes past `band`.
    pub fn values(&mut self, batch: &mut Batch<T>, band: usize) -> &[Entry<T>] {
        self.old.analyse(batch);
        let (n, len, shifted) = (self.old.n, self.phases.len(), &mut self.shifted);
        vectorised!(simd => for (index, &phase) in self.phases.iter().enumerate() {
            let entry = &batch[if 2 * index <= n { index } else { index + n - len }];
            shifted[index] = store::<T, _>(load::<T, _>(simd, entry).product(splat(simd, phase)));
        });
        self.new.values(if len == 0 { &batch[..n] } else { shifted }, band)
    }
}
