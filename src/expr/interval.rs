//! Interval arithmetic in float64. It guides a search and proves nothing, so rounding is not directed.

use super::graph::Unary;
use crate::real::special;
use std::f64::consts::{FRAC_2_SQRT_PI, FRAC_PI_2, TAU};
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    /// From its ends in either order; everything if one is not a number.
    pub fn new(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() { Self::ALL } else { Self { low: a.min(b), high: a.max(b) } }
    }

    pub fn point(x: f64) -> Self {
        Self::new(x, x)
    }

    pub fn width(self) -> f64 {
        if self.low == self.high { 0.0 } else { self.high - self.low }
    }

    /// The largest |x|.
    pub fn most(self) -> f64 {
        self.high.max(-self.low)
    }

    /// The smallest |x|.
    pub fn least(self) -> f64 {
        self.low.max(-self.high).max(0.0)
    }

    pub fn square(self) -> Self {
        Self::new(self.least().powi(2), self.most().powi(2))
    }

    pub fn reciprocal(self) -> Self {
        if self.low > 0.0 || self.high < 0.0 { self.through(f64::recip) } else { Self::ALL }
    }

    /// The image under a monotone function.
    fn through(self, function: fn(f64) -> f64) -> Self {
        Self::new(function(self.low), function(self.high))
    }

    fn cosine(self) -> Self {
        let holds = |turn: f64| (self.low / TAU - turn).ceil() <= self.high / TAU - turn;
        let ends = self.through(f64::cos);
        Self::new(if holds(0.5) { -1.0 } else { ends.low }, if holds(0.0) { 1.0 } else { ends.high })
    }

    /// The range of a function, as far as it is defined.
    pub fn image(self, function: Unary) -> Self {
        let positive = Self::new(self.low.max(0.0), self.high.max(0.0));
        match function {
            Unary::Neg => -self,
            Unary::Sqrt => positive.through(f64::sqrt),
            Unary::Exp => self.through(f64::exp),
            Unary::Log => positive.through(f64::ln),
            Unary::Sin => (self - Self::point(FRAC_PI_2)).cosine(),
            Unary::Cos => self.cosine(),
            Unary::Atan => self.through(f64::atan),
            Unary::Sign => self.through(|x| if x < 0.0 { -1.0 } else { 1.0 }),
            Unary::Tanh => self.through(f64::tanh),
            Unary::Sech => Self::new(self.least(), self.most()).through(|x| x.cosh().recip()),
            Unary::Asinh => self.through(f64::asinh),
            Unary::Erf => self.through(special::erf),
            Unary::Tabulated(_) => Self::ALL,
        }
    }

    /// The range of a function's derivative, given that of the function.
    pub fn slope(self, function: Unary, value: Self) -> Self {
        let one = Self::point(1.0);
        match function {
            Unary::Neg => -one,
            Unary::Sqrt => (value + value).reciprocal(),
            Unary::Exp => value,
            Unary::Log => self.reciprocal(),
            Unary::Sin => self.cosine(),
            Unary::Cos => -self.image(Unary::Sin),
            Unary::Atan => (one + self.square()).reciprocal(),
            Unary::Sign if value.width() > 0.0 => Self::ALL,
            Unary::Sign => Self::default(),
            Unary::Tanh => self.image(Unary::Sech).square(),
            Unary::Sech => -(value * self.image(Unary::Tanh)),
            Unary::Asinh => (one + self.square()).image(Unary::Sqrt).reciprocal(),
            Unary::Erf => Self::point(FRAC_2_SQRT_PI) * (-self.square()).image(Unary::Exp),
            Unary::Tabulated(_) => Self::ALL,
        }
    }
}

/// A product in which zero wins over infinity.
pub fn product(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { a * b }
}

impl Add for Interval {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Neg for Interval {
    type Output = Self;
    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Sub for Interval {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::new(self.low - other.high, self.high - other.low)
    }
}

impl Mul for Interval {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let [[a, b], [c, d]] = [self.low, self.high].map(|x| [product(x, other.low), product(x, other.high)]);
        Self { low: a.min(b).min(c.min(d)), high: a.max(b).max(c.max(d)) }
    }
}
