//! The slice of a ball without holes or waves. It is flat spacetime, and conformally flat. With s = r²/R²,
//!
//! ```text
//! Ω₀ = κR (1 − s) g(s)/2        β₀ = −k b(s) x        α₀ = √(Ω₀² + κ²b²r²)
//! ```
//!
//! where k is K/3 on scri, and κ = √(k² − Λ/3). A constant K has g = b = 1, and a layer has them on scri.

use crate::real::Arithmetic;
use serde::{Deserialize, Serialize};

/// Past scri a series is continued by its Taylor polynomial of this degree.
const TAYLOR_DEGREE: usize = 6;

/// A function of s, by its Chebyshev coefficients in 2s − 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series(pub Vec<f64>);

impl Series {
    /// By Clenshaw's recurrence, in any arithmetic, into which `lift` takes a number.
    pub fn at<A: Arithmetic>(&self, s: A, lift: impl Fn(f64) -> A) -> A {
        let (t, mut later) = (s + s - lift(1.0), [lift(0.0); 2]);
        for &coefficient in self.0.iter().skip(1).rev() {
            later = [(t + t) * later[0] - later[1] + lift(coefficient), later[0]];
        }
        t * later[0] - later[1] + lift(self.0.first().copied().unwrap_or(1.0))
    }

    pub fn value(&self, s: f64) -> f64 {
        self.at(s, |number| number)
    }

    /// (f(s) − f(1))/(s − 1). Its coefficients are the terms of Clenshaw's recurrence on scri.
    pub fn slope_to_scri(&self) -> Self {
        let mut terms = vec![0.0; self.0.len() + 2];
        for n in (1..self.0.len()).rev() {
            terms[n] = 2.0 * terms[n + 1] - terms[n + 2] + 4.0 * self.0[n];
        }
        terms[1] /= 2.0;
        Self(terms[1..self.0.len().max(2)].to_vec())
    }

    /// At s > 1, where the series itself would magnify its rounding.
    pub fn past_scri<A: Arithmetic>(&self, s: A, lift: impl Fn(f64) -> A) -> A {
        // The derivative of T_n of the order m, at 1 and over m!.
        let taylor = |n: usize, m: usize| {
            (0..m)
                .map(|j| (n.pow(2) as f64 - j.pow(2) as f64) / ((2 * j + 1) * (j + 1)) as f64)
                .product::<f64>()
        };
        (0..=TAYLOR_DEGREE).rfold(lift(0.0), |sum, m| {
            sum * (s + s - lift(2.0)) + lift(self.0.iter().enumerate().map(|(n, c)| c * taylor(n, m)).sum())
        })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EmptySlice {
    /// g.
    pub factor: Series,
    /// b.
    pub shift: Series,
}

impl Default for EmptySlice {
    /// The hyperboloid.
    fn default() -> Self {
        Self { factor: Series(vec![1.0]), shift: Series(vec![1.0]) }
    }
}

impl EmptySlice {
    pub fn is_hyperboloid(&self) -> bool {
        *self == Self::default()
    }
}
