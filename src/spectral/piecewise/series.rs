//! Arithmetic on the coefficients of one Chebyshev series on [−1, 1], in double-double.
//!
//! The rounding error of a small coefficient is then small too. Values at nodes would give all
//! coefficients the same error, which each derivative or division multiplies by the square of the degree.

use crate::real::elementary::turn;
use crate::real::{Dd, Number};
use std::sync::LazyLock;

/// The values from which a series is made.
pub const NODES: usize = 48;
/// Products are cut off after this many terms.
pub const MOST_TERMS: usize = 64;
/// A term this far below the largest is dropped from a product.
const NEGLIGIBLE: f64 = 1e-42;

/// cos(πj/2n), for a full turn.
static COSINES: LazyLock<Vec<Dd>> = LazyLock::new(|| (0..4 * NODES).map(|j| turn(j, 4 * NODES).1).collect());

/// The coefficients of T₀, T₁ and so on; none for zero.
#[derive(Clone, Debug, Default)]
pub struct Series(pub Vec<Dd>);

impl Series {
    /// The zeros of T_n, in rising order. Neither end is among them.
    pub fn nodes() -> impl Iterator<Item = Dd> {
        (0..NODES).rev().map(|j| COSINES[2 * j + 1])
    }

    /// The interpolant of values at the [nodes](Self::nodes).
    pub fn through(values: &[Dd]) -> Self {
        let coefficient = |k: usize| {
            let terms = values.iter().rev().enumerate();
            let sum =
                terms.fold(Dd::default(), |sum, (j, &y)| sum + y * COSINES[k * (2 * j + 1) % (4 * NODES)]);
            sum / Dd::new(if k == 0 { NODES } else { NODES / 2 } as f64)
        };
        Self((0..NODES).map(coefficient).collect())
    }

    pub fn coefficient(&self, k: usize) -> Dd {
        self.0.get(k).copied().unwrap_or_default()
    }

    /// The largest coefficient from the term `first` on; infinite if one is not a number.
    pub fn largest(&self, first: usize) -> f64 {
        self.0.iter().skip(first).fold(0.0, |most, c| crate::real::larger(most, c.hi.abs()))
    }

    /// Without its last terms, as far as they are at most `floor`.
    pub fn chopped(mut self, floor: f64) -> Self {
        self.0.truncate(self.0.iter().rposition(|c| c.hi.abs() > floor).map_or(0, |last| last + 1));
        self
    }

    /// The same with a floor that is a fraction of the largest term.
    pub fn rounded(self, fraction: f64) -> Self {
        let floor = fraction * self.largest(0);
        self.chopped(floor)
    }

    /// By Clenshaw's recurrence.
    #[inline(always)]
    pub fn at<N: Number>(&self, t: N) -> N {
        let (zero, twice) = (t.constant(Dd::default()), t + t);
        let (mut next, mut after) = (zero, zero);
        for &c in self.0.iter().skip(1).rev() {
            (next, after) = (twice.times_plus(next, t.constant(c) - after), next);
        }
        t.times_plus(next, t.constant(self.coefficient(0)) - after)
    }

    /// The series of f(inner(t)), by the same recurrence.
    pub fn of(&self, inner: &Self) -> Self {
        let (mut next, mut after) = (Self::default(), Self::default());
        for (k, &c) in self.0.iter().enumerate().rev() {
            let product = inner.times(&next).scaled(Dd::new(if k == 0 { 1.0 } else { 2.0 }));
            (next, after) = (product.plus(&Self(vec![c])).minus(&after), next);
        }
        next
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self(
            (0..self.0.len().max(other.0.len()))
                .map(|k| self.coefficient(k) + other.coefficient(k))
                .collect(),
        )
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus(&other.scaled(Dd::new(-1.0)))
    }

    pub fn scaled(&self, factor: Dd) -> Self {
        Self(self.0.iter().map(|&c| c * factor).collect())
    }

    /// T_m T_n = (T_{m+n} + T_{|m−n|})/2.
    pub fn times(&self, other: &Self) -> Self {
        let mut product = vec![Dd::default(); self.0.len() + other.0.len()];
        for (m, &a) in self.0.iter().enumerate().filter(|(_, a)| a.hi != 0.0) {
            for (n, &b) in other.0.iter().enumerate() {
                let half = (a * b).scaled(0.5);
                product[m + n] = product[m + n] + half;
                product[m.abs_diff(n)] = product[m.abs_diff(n)] + half;
            }
        }
        product.truncate(MOST_TERMS);
        Self(product).rounded(NEGLIGIBLE)
    }

    pub fn derivative(&self) -> Self {
        let mut slope = vec![Dd::default(); self.0.len() + 1];
        for k in (1..self.0.len()).rev() {
            slope[k - 1] = slope[k + 1] + Dd::new(2.0 * k as f64) * self.0[k];
        }
        slope[0] = slope[0].scaled(0.5);
        slope.truncate(self.0.len().saturating_sub(1));
        Self(slope)
    }

    /// The integral from t = 1.
    pub fn integral(&self) -> Self {
        let mut integral = vec![Dd::default(); self.0.len() + 1];
        for k in (1..integral.len()).rev() {
            let below = self.coefficient(k - 1).scaled(if k == 1 { 2.0 } else { 1.0 });
            integral[k] = (below - self.coefficient(k + 1)) / Dd::new(2.0 * k as f64);
            integral[0] = integral[0] - integral[k];
        }
        Self(integral)
    }

    /// f/(t − root). The root lies outside the interval, or on an end; then f's value there is dropped.
    pub fn over_linear(&self, root: Dd) -> Self {
        if root.hi.abs() > 1.0 {
            // 1/(t − root) = −(1 + 2 Σ qᵏ T_k)/s, with s = ±√(root² − 1) and q = 1/(root + s).
            let s = (root * root - Dd::new(1.0)).square_root().scaled(root.hi.signum());
            let terms = std::iter::successors(Some(Dd::new(-2.0) / s), |&term| Some(term / (root + s)));
            let mut inverse = Self(terms.take(MOST_TERMS).collect());
            inverse.0[0] = inverse.0[0].scaled(0.5);
            return self.times(&inverse.rounded(NEGLIGIBLE));
        }
        let mut quotient = vec![Dd::default(); self.0.len() + 1];
        for k in (1..self.0.len()).rev() {
            quotient[k - 1] = (self.0[k] + root * quotient[k]).scaled(2.0) - quotient[k + 1];
        }
        quotient[0] = quotient[0].scaled(0.5);
        quotient.truncate(self.0.len().saturating_sub(1));
        Self(quotient)
    }
}
