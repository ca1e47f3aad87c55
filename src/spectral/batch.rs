//! Sixteen real lines as the real and imaginary parts of eight complex ones.
//!
//! Every operation on lines here is real and linear, so the two parts never need untangling.

use crate::real::threads::Disjoint;
use crate::real::{Complex, LANES, Number, Real, prefetch, vectorised};
use fearless_simd::Simd;

/// The lines in a batch.
pub const LINES: usize = 2 * LANES;

/// One position of all sixteen lines, in memory.
pub type Entry<T> = [<T as Real>::Pack; 2];

/// Lines side by side. It may be longer than the lines that it holds.
pub type Batch<T> = Vec<Entry<T>>;

pub fn reserve<T: Real>(batch: &mut Batch<T>, len: usize) {
    if batch.len() < len {
        batch.resize(len, bytemuck::Zeroable::zeroed());
    }
}

#[inline(always)]
pub fn load<T: Real, S: Simd>(simd: S, entry: &Entry<T>) -> Complex<T::Vector<S>> {
    Complex { re: T::load(simd, &entry[0]), im: T::load(simd, &entry[1]) }
}

#[inline(always)]
pub fn store<T: Real, S: Simd>(value: Complex<T::Vector<S>>) -> Entry<T> {
    [T::pack(value.re), T::pack(value.im)]
}

#[inline(always)]
pub fn splat<T: Real, S: Simd>(simd: S, value: Complex<T>) -> Complex<T::Vector<S>> {
    Complex { re: value.re.splat(simd), im: value.im.splat(simd) }
}

impl<N: Number> Complex<N> {
    #[inline(always)]
    pub fn loose(self) -> Complex<N::Loose> {
        Complex { re: self.re.loose(), im: self.im.loose() }
    }

    #[inline(always)]
    pub fn tight(loose: Complex<N::Loose>) -> Self {
        Self { re: N::tight(loose.re), im: N::tight(loose.im) }
    }

    /// With fused multiplications.
    #[inline(always)]
    pub fn product(self, other: Self) -> Self {
        Self {
            re: self.re.times_plus(other.re, self.im * -other.im),
            im: self.re.times_plus(other.im, self.im * other.re),
        }
    }

    /// self·factor + other.
    #[inline(always)]
    pub fn times_plus(self, factor: N, other: Self) -> Self {
        Self { re: self.re.times_plus(factor, other.re), im: self.im.times_plus(factor, other.im) }
    }

    /// The product with a power of two, or its negative.
    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        let factor = crate::real::Word::fill(self.re.lead(), factor);
        Self { re: self.re.scaled(factor), im: self.im.scaled(factor) }
    }

    /// self + i·other and self − i·other.
    #[inline(always)]
    pub fn plus_minus_i(self, other: Self) -> (Self, Self) {
        (
            Self { re: self.re - other.im, im: self.im + other.re },
            Self { re: self.re + other.im, im: self.im - other.re },
        )
    }
}

/// Lines that lie side by side in memory: entry k is `values[k·stride..][..width]`.
pub fn gather_columns<T: Real>(values: &[T], stride: usize, width: usize, batch: &mut [Entry<T>]) {
    vectorised!(simd => for (k, entry) in batch.iter_mut().enumerate() {
        prefetch(values, k * stride + 2 * LINES, LINES);
        let (re, im) = values[k * stride..][..width].split_at(width.min(LANES));
        *entry = [T::pack(T::read_some(simd, re)), T::pack(T::read_some(simd, im))];
    });
}

pub fn scatter_columns<T: Real>(batch: &[Entry<T>], values: &mut [T], stride: usize, width: usize) {
    // SAFETY: all of `values` is borrowed here.
    unsafe { scatter_own_columns(batch, &Disjoint::new(values), 0, stride, width) };
}

/// Into the columns from `first` on.
///
/// # Safety
/// No other thread may use those columns.
pub unsafe fn scatter_own_columns<T: Real>(
    batch: &[Entry<T>],
    values: &Disjoint<'_, T>,
    first: usize,
    stride: usize,
    width: usize,
) {
    vectorised!(simd => for (k, entry) in batch.iter().enumerate() {
        // SAFETY: by the contract.
        let values = unsafe { values.part(first + k * stride, width) };
        prefetch(values, 2 * LINES, LINES);
        let (re, im) = values.split_at_mut(width.min(LANES));
        T::write_some(T::load(simd, &entry[0]), re);
        T::write_some(T::load(simd, &entry[1]), im);
    });
}

/// The starts of 8 × 8 tiles along a row. The last overlaps the one before it.
#[inline(always)]
fn tiles(len: usize) -> impl Iterator<Item = usize> {
    (0..len.div_ceil(LANES)).map(move |tile| (tile * LANES).min(len.saturating_sub(LANES)))
}

/// Up to sixteen consecutive rows, each as long as `batch`. The last one fills any spare lines.
pub fn gather_rows<T: Real>(values: &[T], batch: &mut [Entry<T>]) {
    let len = batch.len();
    let (last, width) = (values.len() / len - 1, len.min(LANES));
    vectorised!(simd => for part in 0..2 {
        for start in tiles(len) {
            let mut tile = [T::default().splat(simd); LANES];
            for (line, vector) in tile.iter_mut().enumerate() {
                let values = &values[(part * LANES + line).min(last) * len + start..][..width];
                prefetch(values, LINES * len, LANES);
                *vector = T::read_some(simd, values);
            }
            for (entry, vector) in batch[start..][..width].iter_mut().zip(&T::transpose(tile)) {
                entry[part] = T::pack(*vector);
            }
        }
    });
}

pub fn scatter_rows<T: Real>(batch: &[Entry<T>], values: &mut [T]) {
    let len = batch.len();
    let width = len.min(LANES);
    vectorised!(simd => for (part, rows) in values.chunks_mut(LANES * len).enumerate() {
        let count = rows.len() / len;
        for start in tiles(len) {
            let mut tile = [T::default().splat(simd); LANES];
            for (vector, entry) in tile.iter_mut().zip(&batch[start..][..width]) {
                *vector = T::load(simd, &entry[part]);
            }
            for (line, vector) in T::transpose(tile).iter().enumerate() {
                if line < count {
                    T::write_some(*vector, &mut rows[line * len + start..][..width]);
                }
            }
        }
    });
}
