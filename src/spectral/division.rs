//! Division by a function that has zeros, row by row and with no messages.

use super::chebyshev::{divide_by_quadratic, map_rows, series_of, values_of};
use super::qr::Factorisation;
use super::zeros::zeros;
use crate::error::{Error, Result};
use crate::real::threads::share_pieces;
use crate::real::{Buffer, Dd, Real, max_abs, vectorised};

/// How the dividend is made divisible.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "solver", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Projector {
    /// Remove a polynomial of degree below the number of zeros of the divisor.
    #[default]
    Oblique,
    /// Least squares. A dividend that misses a zero makes the quotient oscillate.
    Orthogonal,
}

/// How a solve divides by the boundary function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "solver", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Division {
    /// Divide by 1 - v^2 with a recurrence, then by the rest pointwise.
    #[default]
    Recurrence,
    /// The published QR factorisation, with the oblique projector.
    Qr,
    /// Hübner's elliptic equation for the quotient by 1 - v^2, then the rest pointwise. Only on a slab.
    Elliptic,
}

/// The outcome of [`divide`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Quotient {
    /// The quotient in T_0 … T_M.
    pub coefficients: Vec<f64>,
    /// The zeros of the divisor in [−1, 1], rising, each as often as its multiplicity.
    pub zeros: Vec<f64>,
}

/// Divides one Chebyshev series by another, which may have any number of zeros in [−1, 1].
///
/// Both are given by their coefficients in T_0, T_1, …; the quotient has as many as the longer.
///
/// ```
/// use hyperboloid::{Projector, divide};
///
/// // (1 + T_2)/T_1 = 2x²/x = 2 T_1
/// let quotient = divide(&[1.0, 0.0, 1.0], &[0.0, 1.0], Projector::Oblique)?;
/// assert!((quotient.coefficients[1] - 2.0).abs() < 1e-15);
/// assert_eq!(quotient.zeros, [0.0]);
/// # Ok::<(), hyperboloid::Error>(())
/// ```
///
/// # Errors
/// If a coefficient is not finite, or the divisor is zero.
pub fn divide(dividend: &[f64], divisor: &[f64], projector: Projector) -> Result<Quotient> {
    let widen = |series: &[f64]| series.iter().map(|&c| Dd::new(c)).collect::<Vec<_>>();
    divide_series(&widen(dividend), &widen(divisor), projector, f64::EPSILON)
}

/// As [`divide`], for a divisor with the relative rounding error `epsilon`.
pub fn divide_series(
    dividend: &[Dd],
    divisor: &[Dd],
    projector: Projector,
    epsilon: f64,
) -> Result<Quotient> {
    let size = max_abs(divisor);
    if !(size + max_abs(dividend)).is_finite() {
        return Err(Error::input("a coefficient is not finite"));
    }
    if size == 0.0 {
        return Err(Error::input("the divisor is zero everywhere"));
    }
    let mut series: Vec<Dd> = dividend.to_vec();
    series.resize(dividend.len().max(divisor.len()), Dd::default());
    let divisor: Vec<Dd> = trimmed(divisor, epsilon).iter().map(|&c| c / Dd::new(size)).collect();
    // A series that is cut short misses the zeros at ±1, and double zeros, by about its last terms.
    let is_cut_short = divisor.len() > 8 && divisor.len() + 2 > series.len();
    let tail = if is_cut_short { max_abs(&divisor[divisor.len() - 2..]) } else { 0.0 };
    let zeros = zeros(&divisor, (divisor.len() as f64 * epsilon).max(tail.min(1e-10)));
    let dropped = if projector == Projector::Oblique { zeros.len().min(divisor.len() - 1) } else { 0 };
    Factorisation::new(&divisor, series.len(), dropped).divide(&mut series);
    Ok(Quotient { coefficients: series.iter().map(|&c| (c / Dd::new(size)).hi).collect(), zeros })
}

/// Without the tail that is rounding error: the band of the QR factorisation is what remains.
fn trimmed<T: Real>(series: &[T], epsilon: f64) -> &[T] {
    let level = 4.0 * epsilon * max_abs(series);
    &series[..=series.iter().rposition(|c| c.lead().abs() > level).unwrap_or(0)]
}

/// Divides fields by one that has simple zeros at v = ±1 and no others.
pub struct RowDivider<T: Real> {
    method: Division,
    len: usize,
    /// The divisor's coefficients for QR, and otherwise (1 − v²)/divisor.
    divisor: Buffer<T>,
}

impl<T: Real> RowDivider<T> {
    /// For rows of `len` values, ignoring the divisor's modes past `band`.
    pub fn new(method: Division, divisor: &[T], len: usize, band: usize) -> Self {
        let divisor = match method {
            Division::Qr => series_of(divisor, len, band),
            Division::Recurrence | Division::Elliptic => {
                let mut rest = over_quadratic(divisor, len, band);
                share_pieces(&mut rest, |_, rest| {
                    vectorised!(_simd => for value in rest.iter_mut() {
                        *value = T::of(1.0) / *value;
                    });
                });
                rest
            }
        };
        Self { method, len, divisor }
    }

    /// Turns a quotient by 1 − v² into one by the divisor. Not for QR.
    pub fn by_rest(&self, field: &mut [T]) {
        share_pieces(field, |points, values| {
            vectorised!(_simd => for (value, &rest) in values.iter_mut().zip(&self.divisor[points]) {
                *value = *value * rest;
            });
        });
    }

    /// Replaces each field by its quotient, ignoring its modes past `band`. Hübner's method is not one of rows.
    pub fn divide(&self, fields: &mut [&mut Buffer<T>], band: usize) {
        let len = self.len;
        if self.method != Division::Qr {
            for field in fields {
                **field = over_quadratic(field, len, band);
                self.by_rest(field);
            }
            return;
        }
        fields.iter_mut().for_each(|field| **field = series_of(field, len, band));
        let mut latest: Option<(&[T], Factorisation<T>)> = None;
        for (row, divisor) in self.divisor.chunks(len).enumerate() {
            let divisor = trimmed(divisor, T::EPSILON);
            latest.take_if(|(factored, _)| !agree(factored, divisor));
            let (_, factors) = latest
                .get_or_insert_with(|| (divisor, Factorisation::new(divisor, len, 2.min(divisor.len() - 1))));
            fields.iter_mut().for_each(|field| factors.divide(&mut field[row * len..][..len]));
        }
        fields.iter_mut().for_each(|field| **field = values_of(field, len));
    }
}

/// Equal but for the rounding of a transform.
fn agree<T: Real>(a: &[T], b: &[T]) -> bool {
    let level = 4.0 * T::EPSILON * max_abs(a);
    a.len() == b.len() && a.iter().zip(b).all(|(&a, &b)| (a - b).lead().abs() <= level)
}

fn over_quadratic<T: Real>(field: &[T], len: usize, band: usize) -> Buffer<T> {
    map_rows(field, len, &|chebyshev, batch, emit| {
        chebyshev.analyse(batch, band);
        divide_by_quadratic::<T>(&mut batch[..len]);
        emit(0, chebyshev.values(&batch[..len]));
    })
}
