//! The arithmetic that generic kernels are written in.

use super::pair::Dd;
use fearless_simd::{f64x8, prelude::*};
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The four operations and negation.
pub trait Arithmetic:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
}

impl<T> Arithmetic for T where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T> + Div<Output = T> + Neg<Output = T>
{
}

/// One float64, or a vector of them.
pub trait Word: Arithmetic {
    /// `value` in every lane; `self` only supplies the instruction set.
    fn fill(self, value: f64) -> Self;
    /// self·a + b with one rounding.
    fn fma(self, a: Self, b: Self) -> Self;
    fn root(self) -> Self;
    fn nearest(self) -> Self;
    fn magnitude(self) -> Self;
    /// `below` where self < limit, else `otherwise`.
    fn choose(self, limit: f64, below: Self, otherwise: Self) -> Self;
    /// 2^self, for a whole number in the range of normal exponents.
    fn power_of_two(self) -> Self;
    fn map(self, function: fn(f64) -> f64) -> Self;
}

/// Adding this leaves the biased exponent of 2^k in the lowest bits.
const EXPONENT_SHIFT: f64 = 4503599627370496.0 + 1023.0;

impl Word for f64 {
    #[inline(always)]
    fn fill(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn fma(self, a: Self, b: Self) -> Self {
        self.mul_add(a, b)
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn nearest(self) -> Self {
        self.round_ties_even()
    }
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn choose(self, limit: f64, below: Self, otherwise: Self) -> Self {
        if self < limit { below } else { otherwise }
    }
    #[inline(always)]
    fn power_of_two(self) -> Self {
        f64::from_bits((self + EXPONENT_SHIFT).to_bits() << 52)
    }
    #[inline(always)]
    fn map(self, function: fn(f64) -> f64) -> Self {
        function(self)
    }
}

/// For processors without the instruction. Inlined into every kernel, it would double the build time.
#[cfg(target_arch = "x86_64")]
#[inline(never)]
fn emulated_fma(x: [f64; 8], a: [f64; 8], b: [f64; 8]) -> [f64; 8] {
    std::array::from_fn(|lane| x[lane].mul_add(a[lane], b[lane]))
}

impl<S: Simd> Word for f64x8<S> {
    #[inline(always)]
    fn fill(self, value: f64) -> Self {
        f64x8::splat(self.simd, value)
    }
    #[inline(always)]
    fn fma(self, a: Self, b: Self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if self.simd.level().as_avx2().is_none() {
            return f64x8::load_array(self.simd, emulated_fma(self.to_array(), a.to_array(), b.to_array()));
        }
        self.mul_add_precise(a, b)
    }
    #[inline(always)]
    fn root(self) -> Self {
        SimdFloat::sqrt(self)
    }
    #[inline(always)]
    fn nearest(self) -> Self {
        self.round_ties_even()
    }
    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }
    #[inline(always)]
    fn choose(self, limit: f64, below: Self, otherwise: Self) -> Self {
        self.simd_lt(limit).select(below, otherwise)
    }
    #[inline(always)]
    fn power_of_two(self) -> Self {
        Self::from_bits((self + EXPONENT_SHIFT).to_bits() << 52)
    }
    #[inline(always)]
    fn map(self, function: fn(f64) -> f64) -> Self {
        f64x8::load_array(self.simd, self.to_array().map(function))
    }
}

/// A number of one word or two.
pub trait Number: Arithmetic {
    type Word: Word;
    /// The same number for a short run of sums and products, in which the second word only collects
    /// the rounding errors of the first. The two then do not wait for each other.
    type Loose: Number<Word = Self::Word>;
    const EXTENDED: bool;

    fn loose(self) -> Self::Loose;
    fn tight(loose: Self::Loose) -> Self;
    /// A product whose first word may be off by an ulp or two, which no further operation minds.
    fn loose_product(self, other: Self) -> Self;
    /// The value rounded to one word.
    fn lead(self) -> Self::Word;
    fn from_word(word: Self::Word) -> Self;
    /// `value` in every lane; `self` only supplies the instruction set.
    fn constant(self, value: Dd) -> Self;
    /// The product with a power of two, or its negative.
    fn scaled(self, factor: Self::Word) -> Self;
    /// self·a + b.
    fn times_plus(self, a: Self, b: Self) -> Self;
    /// self − a·b, with the product exact.
    fn minus_product(self, a: Self::Word, b: Self::Word) -> Self;
    fn square_root(self) -> Self;
    /// `below` where test < limit, else `otherwise`.
    fn pick(test: Self::Word, limit: f64, below: Self, otherwise: Self) -> Self;
}

impl<W: Word> Number for W {
    type Word = W;
    type Loose = W;
    const EXTENDED: bool = false;

    #[inline(always)]
    fn loose(self) -> W {
        self
    }
    #[inline(always)]
    fn tight(loose: W) -> W {
        loose
    }
    #[inline(always)]
    fn loose_product(self, other: W) -> W {
        self * other
    }
    #[inline(always)]
    fn lead(self) -> W {
        self
    }
    #[inline(always)]
    fn from_word(word: W) -> W {
        word
    }
    #[inline(always)]
    fn constant(self, value: Dd) -> W {
        self.fill(value.hi)
    }
    #[inline(always)]
    fn scaled(self, factor: W) -> W {
        self * factor
    }
    #[inline(always)]
    fn times_plus(self, a: W, b: W) -> W {
        self.fma(a, b)
    }
    #[inline(always)]
    fn minus_product(self, a: W, b: W) -> W {
        (-a).fma(b, self)
    }
    #[inline(always)]
    fn square_root(self) -> W {
        self.root()
    }
    #[inline(always)]
    fn pick(test: W, limit: f64, below: W, otherwise: W) -> W {
        test.choose(limit, below, otherwise)
    }
}
