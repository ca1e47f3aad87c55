//! Numbers that carry their partial derivatives through a formula.

use crate::schema::field::PAIRS;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The number of parts of a jet of each order.
pub const PARTS: [usize; 4] = [1, 4, 10, 20];
/// The axes of the third derivatives, which the second ones of Γ̃ and of a filled ∇Ω take.
const TRIPLES: [[usize; 3]; 10] = [
    [0, 0, 0],
    [0, 0, 1],
    [0, 0, 2],
    [0, 1, 1],
    [0, 1, 2],
    [0, 2, 2],
    [1, 1, 1],
    [1, 1, 2],
    [1, 2, 2],
    [2, 2, 2],
];

/// The axes along which a part is differentiated.
#[inline(always)]
pub fn axes_of(part: usize) -> &'static [usize] {
    match part {
        0 => &[],
        1..4 => &[0, 1, 2][part - 1..part],
        4..10 => &PAIRS[part - 4],
        _ => &TRIPLES[part - 10],
    }
}

/// The part that is differentiated along up to three axes, in any order.
#[inline(always)]
pub fn part_of(axes: &[usize]) -> usize {
    // The parts of one order are sorted by how many axes are past x, and then by how many are past y.
    let [past_x, past_y] = [0, 1].map(|axis| axes.iter().filter(|&&a| a > axis).count());
    [0, PARTS[0], PARTS[1], PARTS[2]][axes.len()] + past_x * (past_x + 1) / 2 + past_y
}

/// A value, its three first derivatives, its six second ones in the order of [`PAIRS`] and its ten
/// third ones, as far as `N` reaches.
#[derive(Clone, Copy)]
pub struct Jet<const N: usize>(pub [f64; N]);

impl<const N: usize> Jet<N> {
    /// A plain loop, which unrolls where `array::from_fn` may stay a call for each part.
    #[inline(always)]
    fn from_parts(part_of: impl Fn(usize) -> f64) -> Self {
        let mut parts = [0.0; N];
        for (index, part) in parts.iter_mut().enumerate() {
            *part = part_of(index);
        }
        Self(parts)
    }

    #[inline]
    pub fn constant(value: f64) -> Self {
        Self::from_parts(|part| if part == 0 { value } else { 0.0 })
    }

    pub fn coordinates(point: [f64; 3]) -> [Self; 3] {
        [0, 1, 2].map(|a| Self::from_parts(|part| if part == a + 1 { 1.0 } else { 0.0 }).with_value(point[a]))
    }

    #[inline]
    pub fn value(self) -> f64 {
        self.0[0]
    }

    #[inline]
    pub fn with_value(mut self, value: f64) -> Self {
        self.0[0] = value;
        self
    }

    /// The derivative along an axis. Its parts of the highest order are not known.
    pub fn slope(self, axis: usize) -> Self {
        Self::from_parts(|part| {
            let from = match *axes_of(part) {
                [] => 1 + axis,
                [a] => part_of(&[a, axis]),
                [a, b] => part_of(&[a, b, axis]),
                _ => N,
            };
            self.0.get(from).copied().unwrap_or(f64::NAN)
        })
    }

    /// f_a g_bc + f_b g_ac + f_c g_ab, with itself as f.
    fn crossed(&self, other: &Self, [a, b, c]: [usize; 3]) -> f64 {
        let term = |a: usize, b: usize, c: usize| self.0[1 + a] * other.0[part_of(&[b, c])];
        term(a, b, c) + term(b, a, c) + term(c, a, b)
    }

    /// A function of it, given that function's value and three derivatives.
    #[inline]
    fn through(self, [value, first, second, third]: [f64; 4]) -> Self {
        Self::from_parts(|part| match *axes_of(part) {
            [] => value,
            [a, b] => first * self.0[part] + second * self.0[1 + a] * self.0[1 + b],
            [a, b, c] => {
                first * self.0[part]
                    + second * self.crossed(&self, [a, b, c])
                    + third * self.0[1 + a] * self.0[1 + b] * self.0[1 + c]
            }
            _ => first * self.0[part],
        })
    }

    /// The same function of a place that itself depends on the coordinates.
    pub fn at_moving(self, place: [Self; 3]) -> Self {
        let steps = place.map(|coordinate| coordinate.with_value(0.0));
        (1..N).fold(Self::constant(self.value()), |sum, part| {
            let axes = axes_of(part);
            let share = match axes {
                [a, _, c] if a == c => 1.0 / 6.0,
                [a, b, ..] | [_, a, b] if a == b => 0.5,
                _ => 1.0,
            };
            axes.iter().fold(Self::constant(share * self.0[part]), |term, &a| term * steps[a]) + sum
        })
    }

    /// The power p, given its value.
    #[inline]
    fn power(self, p: f64, value: f64) -> Self {
        let x = self.value();
        let second = p * (p - 1.0) * value / x / x;
        self.through([value, p * value / x, second, (p - 2.0) * second / x])
    }

    pub fn powf(self, p: f64) -> Self {
        self.power(p, self.value().powf(p))
    }

    /// For n ≥ 2.
    #[inline]
    pub fn powi(self, n: i32) -> Self {
        let (x, p) = (self.value(), f64::from(n));
        let third = p * (p - 1.0) * (p - 2.0) * x.powi((n - 3).max(0));
        self.through([x.powi(n), p * x.powi(n - 1), p * (p - 1.0) * x.powi(n - 2), third])
    }

    pub fn sqrt(self) -> Self {
        self.power(0.5, self.value().sqrt())
    }

    pub fn cbrt(self) -> Self {
        self.power(1.0 / 3.0, self.value().cbrt())
    }

    pub fn exp(self) -> Self {
        self.through([self.value().exp(); 4])
    }

    pub fn ln(self) -> Self {
        let x = self.value();
        self.through([x.ln(), 1.0 / x, -1.0 / x / x, 2.0 / x / x / x])
    }

    pub fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = self.value().sin_cos();
        (self.through([sin, cos, -sin, -cos]), self.through([cos, -sin, -cos, sin]))
    }

    /// Rises from 0 at 0 to 1 at 1, with five continuous derivatives.
    pub fn step(self) -> Self {
        if self.value() <= 0.0 || self.value() >= 1.0 {
            return Self::constant(self.value().clamp(0.0, 1.0));
        }
        let coefficients = [-252.0, 1386.0, -3080.0, 3465.0, -1980.0, 462.0];
        self.powi(6) * coefficients.iter().fold(Self::constant(0.0), |sum, &c| sum * self + c)
    }
}

impl<const N: usize> Add for Jet<N> {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::from_parts(|part| self.0[part] + other.0[part])
    }
}

impl<const N: usize> Sub for Jet<N> {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::from_parts(|part| self.0[part] - other.0[part])
    }
}

impl<const N: usize> Neg for Jet<N> {
    type Output = Self;
    /// Without a negative zero, which would be printed as one.
    #[inline]
    fn neg(self) -> Self {
        Self::constant(0.0) - self
    }
}

impl<const N: usize> Mul for Jet<N> {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        let (f, g) = (self.0, other.0);
        Self::from_parts(|part| match *axes_of(part) {
            [] => f[0] * g[0],
            [a, b] => f[0] * g[part] + f[1 + a] * g[1 + b] + f[1 + b] * g[1 + a] + f[part] * g[0],
            [a, b, c] => {
                f[0] * g[part]
                    + self.crossed(&other, [a, b, c])
                    + other.crossed(&self, [a, b, c])
                    + f[part] * g[0]
            }
            _ => f[0] * g[part] + f[part] * g[0],
        })
    }
}

impl<const N: usize> Div for Jet<N> {
    type Output = Self;
    #[inline]
    fn div(self, other: Self) -> Self {
        (self * other.power(-1.0, other.value().recip())).with_value(self.value() / other.value())
    }
}

impl<const N: usize> Add<f64> for Jet<N> {
    type Output = Self;
    #[inline]
    fn add(self, number: f64) -> Self {
        self.with_value(self.value() + number)
    }
}

impl<const N: usize> Mul<f64> for Jet<N> {
    type Output = Self;
    #[inline]
    fn mul(self, number: f64) -> Self {
        Self::from_parts(|part| self.0[part] * number)
    }
}

impl<const N: usize> Div<f64> for Jet<N> {
    type Output = Self;
    #[inline]
    fn div(self, number: f64) -> Self {
        Self::from_parts(|part| self.0[part] / number)
    }
}
