//! Double-double arithmetic from the error-free sum and product of Knuth and Dekker.
//!
//! It is generic over the word, so that the same lines serve scalars and SIMD vectors; the
//! double-double crates are scalar only. A sum is accurate to 2⁻¹⁰⁴ of its larger operand.

use super::number::{Number, Word};
use super::pair::Dd;
use std::ops::{Add, Div, Mul, Neg, Sub};

impl<W: Word, const TIGHT: bool> Dd<W, TIGHT> {
    /// hi + lo exactly, given |hi| ≥ |lo|.
    #[inline(always)]
    fn normalised(hi: W, lo: W) -> Self {
        let sum = hi + lo;
        if TIGHT { Dd { hi: sum, lo: lo - (sum - hi) } } else { Dd { hi, lo } }
    }

    #[inline(always)]
    fn raw_product(self, other: Self) -> Self {
        let hi = self.hi * other.hi;
        let error = self.hi.fma(other.hi, -hi);
        Dd { hi, lo: self.hi.fma(other.lo, self.lo.fma(other.hi, error)) }
    }
}

impl<W: Word, const TIGHT: bool> Add for Dd<W, TIGHT> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum = self.hi + other.hi;
        let part = sum - self.hi;
        let error = (self.hi - (sum - part)) + (other.hi - part);
        Self::normalised(sum, error + (self.lo + other.lo))
    }
}

impl<W: Word, const TIGHT: bool> Sub for Dd<W, TIGHT> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        let difference = self.hi - other.hi;
        let part = difference - self.hi;
        let error = (self.hi - (difference - part)) - (other.hi + part);
        Self::normalised(difference, error + (self.lo - other.lo))
    }
}

impl<W: Word, const TIGHT: bool> Mul for Dd<W, TIGHT> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let product = self.raw_product(other);
        Self::normalised(product.hi, product.lo)
    }
}

impl<W: Word, const TIGHT: bool> Div for Dd<W, TIGHT> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.hi / other.hi;
        let remainder = (-first).fma(other.lo, (-first).fma(other.hi, self.hi) + self.lo);
        Self::normalised(first, remainder / other.hi)
    }
}

impl<W: Word, const TIGHT: bool> Neg for Dd<W, TIGHT> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Dd { hi: -self.hi, lo: -self.lo }
    }
}

impl<W: Word, const TIGHT: bool> Number for Dd<W, TIGHT> {
    type Word = W;
    type Loose = Dd<W, false>;
    const EXTENDED: bool = true;

    #[inline(always)]
    fn loose(self) -> Self::Loose {
        Dd { hi: self.hi, lo: self.lo }
    }
    #[inline(always)]
    fn tight(loose: Self::Loose) -> Self {
        Self::normalised(loose.hi, loose.lo)
    }
    #[inline(always)]
    fn loose_product(self, other: Self) -> Self {
        self.raw_product(other)
    }
    #[inline(always)]
    fn lead(self) -> W {
        self.hi
    }
    #[inline(always)]
    fn from_word(word: W) -> Self {
        Dd { hi: word, lo: word.fill(0.0) }
    }
    #[inline(always)]
    fn constant(self, value: Dd) -> Self {
        Dd { hi: self.hi.fill(value.hi), lo: self.hi.fill(value.lo) }
    }
    #[inline(always)]
    fn scaled(self, factor: W) -> Self {
        Dd { hi: self.hi * factor, lo: self.lo * factor }
    }
    #[inline(always)]
    fn times_plus(self, a: Self, b: Self) -> Self {
        self.raw_product(a) + b
    }
    #[inline(always)]
    fn minus_product(self, a: W, b: W) -> Self {
        let hi = a * b;
        // Two steps, so that cancellation in the leading words loses nothing.
        (self - Self::from_word(hi)) - Self::from_word(a.fma(b, -hi))
    }
    #[inline(always)]
    fn square_root(self) -> Self {
        let root = self.hi.root();
        let correction = ((-root).fma(root, self.hi) + self.lo) / (root + root);
        Self::normalised(root, root.choose(f64::MIN_POSITIVE, root.fill(0.0), correction))
    }
    #[inline(always)]
    fn pick(test: W, limit: f64, below: Self, otherwise: Self) -> Self {
        Dd { hi: test.choose(limit, below.hi, otherwise.hi), lo: test.choose(limit, below.lo, otherwise.lo) }
    }
}
