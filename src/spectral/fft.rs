//! The discrete Fourier transform of a batch, X_k = Σ_j x_j exp(−2πi jk/n), for every n.
//!
//! `rustfft` computes its twiddle factors in float64 and vectorises within one line, so it cannot
//! serve double-double. This one vectorises across lines and serves both precisions; in float64
//! it is as fast, and needs no reordering of a batch. There is no inverse: the forward transform
//! of the reversed spectrum is n times the inverse.

use super::batch::{Batch, Entry, load, reserve, splat, store};
use super::butterflies::{LARGEST_RADIX, pass};
use crate::real::elementary::turn;
use crate::real::{Complex, Dd, Real, vectorised};
use std::cell::RefCell;
use std::collections::HashMap;

pub struct Fft<T: Real> {
    len: usize,
    method: Method<T>,
}

enum Method<T: Real> {
    Stockham {
        radices: Vec<usize>,
        roots: Vec<Complex<T>>,
        spare: Batch<T>,
    },
    /// For a large prime factor: jk = (j² + k² − (k − j)²)/2 makes the sum a convolution.
    Bluestein {
        chirp: Vec<Complex<T>>,
        kernel: Vec<Complex<T>>,
        inner: Box<Fft<T>>,
    },
}

/// exp(−2πi t/n) for t < n.
pub(super) fn roots<T: Real>(n: usize) -> Vec<Complex<T>> {
    thread_local!(static TABLES: RefCell<HashMap<usize, Vec<(Dd, Dd)>>> = RefCell::default());
    TABLES.with_borrow_mut(|tables| {
        let table = tables.entry(n).or_insert_with(|| (0..n).map(|t| turn(t, n)).collect());
        table.iter().map(|&(sin, cos)| Complex { re: T::narrow(cos), im: T::narrow(-sin) }).collect()
    })
}

fn radices(mut n: usize, largest: usize) -> Option<Vec<usize>> {
    let mut radices = Vec::new();
    for radix in [4, 2, 3].into_iter().chain((5..=largest).step_by(2)) {
        while n.is_multiple_of(radix) {
            radices.push(radix);
            n /= radix;
        }
    }
    (n == 1).then_some(radices)
}

/// Whether a length has only primes with a butterfly.
pub(super) fn has_butterflies(n: usize) -> bool {
    radices(n, LARGEST_RADIX).is_some()
}

/// The smallest size from `n` on that has only the factors 2, 3 and 5.
pub fn fast_size(n: usize) -> usize {
    (n.max(1)..).find(|&size| radices(size, 5).is_some()).unwrap_or(n)
}

impl<T: Real> Fft<T> {
    pub fn new(len: usize) -> Self {
        let method = match radices(len, LARGEST_RADIX) {
            Some(radices) => Method::Stockham { radices, roots: roots(len), spare: Vec::new() },
            None => bluestein(len),
        };
        Self { len, method }
    }

    /// Replaces the first n entries by their transform.
    pub fn forward(&mut self, batch: &mut Batch<T>) {
        let n = self.len;
        match &mut self.method {
            Method::Stockham { radices, roots, spare } => {
                reserve::<T>(spare, batch.len());
                let mut stride = 1;
                for &radix in radices.iter() {
                    pass(radix, stride, roots, &batch[..n], &mut spare[..n]);
                    std::mem::swap(batch, spare);
                    stride *= radix;
                }
            }
            Method::Bluestein { chirp, kernel, inner } => {
                let padded = inner.len;
                reserve::<T>(batch, padded);
                multiply(batch, chirp);
                batch[n..padded].fill(bytemuck::Zeroable::zeroed());
                inner.forward(batch);
                multiply(batch, kernel);
                batch[1..padded].reverse();
                inner.forward(batch);
                multiply(batch, chirp);
            }
        }
    }
}

fn multiply<T: Real>(batch: &mut [Entry<T>], factors: &[Complex<T>]) {
    vectorised!(simd => for (entry, &factor) in batch.iter_mut().zip(factors) {
        *entry = store::<T, _>(load::<T, _>(simd, entry).product(splat(simd, factor)));
    });
}

fn bluestein<T: Real>(n: usize) -> Method<T> {
    let padded = fast_size(2 * n - 1);
    let half_turns = roots::<T>(2 * n);
    let chirp: Vec<Complex<T>> = (0..n).map(|j| half_turns[j * j % (2 * n)]).collect();
    let mut inner = Box::new(Fft::<T>::new(padded));
    let mut batch: Batch<T> = bytemuck::zeroed_vec(padded);
    let mut kernel = vec![chirp[0]; padded];
    let norm = T::of(1.0) / T::of(padded as f64);
    vectorised!(simd => for (j, c) in chirp.iter().enumerate() {
        batch[j] = store::<T, _>(splat(simd, Complex { re: c.re * norm, im: -c.im * norm }));
        batch[(padded - j) % padded] = batch[j];
    });
    inner.forward(&mut batch);
    vectorised!(simd => for (factor, entry) in kernel.iter_mut().zip(&batch) {
        T::write_some(T::load(simd, &entry[0]), std::slice::from_mut(&mut factor.re));
        T::write_some(T::load(simd, &entry[1]), std::slice::from_mut(&mut factor.im));
    });
    Method::Bluestein { chirp, kernel, inner }
}
