//! Complex numbers, in any arithmetic.

use super::number::Arithmetic;
use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy, Debug)]
pub struct Complex<A> {
    pub re: A,
    pub im: A,
}

impl<A: Arithmetic> Complex<A> {
    #[inline(always)]
    pub fn new(re: A, im: A) -> Self {
        Self { re, im }
    }

    /// |z|².
    pub fn square(self) -> A {
        self.re * self.re + self.im * self.im
    }

    #[inline(always)]
    pub fn times(self, factor: A) -> Self {
        Self::new(self.re * factor, self.im * factor)
    }

    pub fn plus(self, real: A) -> Self {
        Self::new(self.re + real, self.im)
    }

    pub fn conjugate(self) -> Self {
        Self::new(self.re, -self.im)
    }

    /// real/z.
    pub fn under(self, real: A) -> Self {
        self.conjugate().times(real / self.square())
    }
}

impl Complex<f64> {
    pub fn length(self) -> f64 {
        self.square().sqrt()
    }

    /// One of the two square roots.
    pub fn root(self) -> Self {
        let larger = (0.5 * (self.length() + self.re.abs())).sqrt();
        let smaller = if larger > 0.0 { 0.5 * self.im / larger } else { 0.0 };
        if self.re >= 0.0 { Self::new(larger, smaller) } else { Self::new(smaller, larger) }
    }
}

impl<A: Arithmetic> Add for Complex<A> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<A: Arithmetic> Sub for Complex<A> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<A: Arithmetic> Mul for Complex<A> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
    }
}

impl<A: Arithmetic> Div for Complex<A> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let (product, square) = (self * other.conjugate(), other.square());
        Self::new(product.re / square, product.im / square)
    }
}
