//! The transform of an even sequence: X_k = x_0 + (−1)ᵏ x_n + 2 Σ x_j cos(πjk/n), for k ≤ n.

use super::batch::{Batch, load, reserve, splat, store};
use super::fft::{Fft, has_butterflies, roots};
use crate::real::{Complex, Real, vectorised};

/// Up to this length, plain sums are faster than the transform of a large prime.
const LONGEST_SUMMED: usize = 180;
/// Up to this length, halving saves less than it costs.
const LONGEST_WHOLE: usize = 32;

pub enum Cosine<T: Real> {
    /// Of the sequence and its mirror image.
    Mirrored(usize, Fft<T>),
    /// x_j + x_{n−j} gives the even k and x_j − x_{n−j} the odd. It has their factors, row by row.
    Summed(usize, Vec<T>, Batch<T>),
    /// For an even n, those sums take a transform of half the length, and so do the differences.
    Halved(Box<Halves<T>>),
}

/// The differences d_j give X_{4k+1} = X_{2n−4k−1} as the Fourier transform of
/// exp(−iπj/n) (d_j + i d_{n/2−j}), after Makhoul (1980).
pub struct Halves<T: Real> {
    even: Cosine<T>,
    odd: Fft<T>,
    turns: Vec<Complex<T>>,
    differences: Batch<T>,
}

impl<T: Real> Halves<T> {
    fn forward(&mut self, batch: &mut Batch<T>) {
        let (half, differences) = (self.turns.len(), &mut self.differences);
        // j and n/2 − j use the same four entries, so they are taken together.
        vectorised!(simd => for j in 0..=half / 2 {
            let (mirror, turns) = (half - j, &self.turns);
            let (own, own_image) = (load::<T, _>(simd, &batch[j]), load::<T, _>(simd, &batch[half + mirror]));
            let (other, other_image) = (load::<T, _>(simd, &batch[mirror]), load::<T, _>(simd, &batch[half + j]));
            (batch[j], batch[mirror]) = (store::<T, _>(own + own_image), store::<T, _>(other + other_image));
            let (own, other) = (own.loose() - own_image.loose(), other.loose() - other_image.loose());
            let turned = own.plus_minus_i(other).0.product(splat(simd, turns[j]).loose());
            differences[j] = store::<T, _>(Complex::tight(turned));
            if j > 0 {
                let turned = other.plus_minus_i(own).0.product(splat(simd, turns[mirror]).loose());
                differences[mirror] = store::<T, _>(Complex::tight(turned));
            }
        });
        self.odd.forward(differences);
        self.even.forward(batch);
        batch[2 * half] = batch[half];
        vectorised!(_simd => for k in (0..half).rev() {
            batch[2 * k + 1] = differences[if k % 2 == 0 { k / 2 } else { half - 1 - k / 2 }];
            batch[2 * k] = batch[k];
        });
    }
}

impl<T: Real> Cosine<T> {
    pub fn new(n: usize) -> Self {
        if n.is_multiple_of(2) && n > LONGEST_WHOLE {
            let (turns, differences) = (roots(2 * n)[..n / 2].to_vec(), bytemuck::zeroed_vec(n / 2));
            return Self::Halved(Box::new(Halves {
                even: Self::new(n / 2),
                odd: Fft::new(n / 2),
                turns,
                differences,
            }));
        }
        if has_butterflies(n) || n > LONGEST_SUMMED {
            return Self::Mirrored(n, Fft::new(2 * n));
        }
        let (roots, half) = (roots::<T>(2 * n), n / 2 + 1);
        let factor = |j: usize, k: usize| {
            roots[j * k % (2 * n)].re.scaled(if j == 0 || 2 * j == n { 1.0 } else { 2.0 })
        };
        let factors = (0..(n + 1) * half).map(|index| factor(index % half, index / half));
        Self::Summed(n, factors.collect(), bytemuck::zeroed_vec(2 * half))
    }

    /// Replaces the first n + 1 entries by their transform.
    pub fn forward(&mut self, batch: &mut Batch<T>) {
        match self {
            Self::Halved(halves) => halves.forward(batch),
            Self::Mirrored(n, fft) => {
                reserve::<T>(batch, 2 * *n);
                (1..*n).for_each(|j| batch[2 * *n - j] = batch[j]);
                fft.forward(batch);
            }
            Self::Summed(n, factors, folded) => vectorised!(simd => {
                let half = *n / 2 + 1;
                for j in 0..half {
                    let (first, second) = (load::<T, _>(simd, &batch[j]), load::<T, _>(simd, &batch[*n - j]));
                    (folded[j], folded[half + j]) = (store::<T, _>(first + second), store::<T, _>(first - second));
                }
                for (k, factors) in factors.chunks(half).enumerate() {
                    let mut sum = load::<T, _>(simd, &bytemuck::Zeroable::zeroed());
                    for (entry, factor) in folded[k % 2 * half..].iter().zip(factors) {
                        sum = load::<T, _>(simd, entry).times_plus(factor.splat(simd), sum);
                    }
                    batch[k] = store::<T, _>(sum);
                }
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::real::{Complex, Dd, elementary::turn};
    use crate::spectral::lines::Lines;

    #[test]
    fn every_method_gives_the_plain_sum_to_the_last_digits() {
        for n in [4, 45, 46, 96, 97, 150, 154, 181, 194, 640] {
            let values: Vec<Dd> = (0..=n).map(|j| turn(j * j, 1009).0).collect();
            let (mut found, mut lines) =
                (vec![Dd::default(); n + 1], Lines::new(move || Cosine::<Dd>::new(n)));
            lines.along_rows(&values, [n + 1; 2], &mut [&mut found], &|cosine, batch, emit| {
                cosine.forward(batch);
                emit(0, &batch[..=n]);
            });
            for (k, found) in found.into_iter().enumerate() {
                let term = |j: usize| values[j.min(2 * n - j)] * turn(j * k % (2 * n), 2 * n).1;
                let error = (0..2 * n).fold(-found, |sum, j| sum + term(j)).hi.abs();
                assert!(error < 3e-31 * n as f64, "n = {n}, k = {k}: {error:e}");
            }
        }
    }
}
