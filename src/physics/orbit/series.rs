//! Power series in u = 1/√r, which end at 3.5 post-Newtonian order.

const TERMS: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Series(pub [f64; TERMS]);

impl Series {
    pub const ONE: Self = Self([1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);

    pub fn power(self, exponent: i32) -> Self {
        let times = |a: Self| Self(std::array::from_fn(|n| (0..=n).map(|k| a.0[k] * self.0[n - k]).sum()));
        (0..exponent).fold(Self::ONE, |power, _| times(power))
    }

    /// self + factor·uⁿ·other.
    pub fn plus(mut self, factor: f64, n: usize, other: Self) -> Self {
        self.0.iter_mut().skip(n).zip(other.0).for_each(|(sum, term)| *sum += factor * term);
        self
    }

    /// r⁻ⁿ times the series, and the derivative of that by log r.
    pub fn over_power(self, r: f64, n: f64) -> [f64; 2] {
        self.0.iter().zip(0..).fold([0.0; 2], |[value, slope], (c, k)| {
            let exponent = -n - 0.5 * f64::from(k);
            [value + c * r.powf(exponent), slope + c * exponent * r.powf(exponent)]
        })
    }
}
