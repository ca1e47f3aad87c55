//! Division of Chebyshev series by least squares, with a banded Householder factorisation.
//!
//! Multiplication by g of degree d is the matrix G with T_m T_n = (T_{m+n} + T_{|m−n|})/2, of
//! bandwidth d. The quotient minimises |Gq − f| in the orthonormal basis, where T_0 weighs √2.
//! Projecting along T_0 … T_{n−1} frees those n equations, so their rows are dropped.

use crate::real::{Real, vectorised};

/// G = QR for one divisor. Setting up costs O(M d²), and each division O(M d).
pub struct Factorisation<T> {
    degree: usize,
    dropped: usize,
    /// Column j holds R above its diagonal and the reflector from there down.
    columns: Vec<Vec<T>>,
    diagonal: Vec<T>,
}

impl<T: Real> Factorisation<T> {
    /// For quotients of `len` coefficients. `dropped` must not exceed the degree of the divisor.
    pub fn new(divisor: &[T], len: usize, dropped: usize) -> Self {
        let degree = divisor.len() - 1;
        let mut this = Self { degree, dropped, columns: Vec::new(), diagonal: Vec::new() };
        for j in 0..len {
            let mut column = vec![T::default(); j + this.reach() - this.top(j)];
            for (m, &g) in divisor.iter().enumerate() {
                for row in [j + m, j.abs_diff(m)].into_iter().filter(|&row| row >= dropped) {
                    let entry = &mut column[row - dropped - this.top(j)];
                    *entry = *entry + g.scaled(0.5) * weight(row);
                }
            }
            for earlier in this.top(j)..j {
                this.reflect(earlier, &mut column[earlier - this.top(j)..]);
            }
            // The reflector x − αe₁ with α = ∓|x|, scaled to the length √2.
            let below = &mut column[j - this.top(j)..];
            let norm = below.iter().fold(T::default(), |sum, &x| x.times_plus(x, sum)).square_root();
            let alpha = if below[0].lead() > 0.0 { -norm } else { norm };
            below[0] = below[0] - alpha;
            let scale = T::of(1.0) / (-alpha * below[0]).square_root();
            below.iter_mut().for_each(|x| *x = *x * scale);
            this.columns.push(column);
            this.diagonal.push(alpha);
        }
        this
    }

    /// The first row of column j, with room for the fill-in.
    fn top(&self, j: usize) -> usize {
        j.saturating_sub(2 * self.degree)
    }

    /// The length of a reflector.
    fn reach(&self) -> usize {
        self.degree - self.dropped + 1
    }

    /// Applies reflector j to values that begin at row j.
    fn reflect(&self, j: usize, values: &mut [T]) {
        let reflector = &self.columns[j][j - self.top(j)..];
        vectorised!(_simd => {
            let mut overlap = T::default();
            for (&h, &x) in reflector.iter().zip(values.iter()) {
                overlap = h.times_plus(x, overlap);
            }
            for (&h, x) in reflector.iter().zip(values) {
                *x = h.times_plus(-overlap, *x);
            }
        });
    }

    /// Replaces a dividend's coefficients by the quotient's.
    pub fn divide(&self, series: &mut [T]) {
        let len = series.len();
        let mut rest: Vec<T> = (self.dropped..len).map(|row| series[row] * weight(row)).collect();
        rest.resize(len - 1 + self.reach(), T::default());
        (0..len).for_each(|j| self.reflect(j, &mut rest[j..]));
        vectorised!(_simd => for j in (0..len).rev() {
            series[j] = rest[j] / self.diagonal[j];
            for (x, &r) in rest[self.top(j)..j].iter_mut().zip(&self.columns[j]) {
                *x = r.times_plus(-series[j], *x);
            }
        });
    }
}

fn weight<T: Real>(row: usize) -> T {
    if row == 0 { T::of(2.0).square_root() } else { T::of(1.0) }
}
