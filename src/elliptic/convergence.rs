//! When the outer iteration stops, and how well each linear system is solved.
//!
//! The measure is the relative error of x as the finite-difference system sees it,
//! max |M⁻¹E|/x. Unlike the residual, it does not grow with the grid.

use crate::error::{Error, ErrorKind};
use crate::grid::Grid;
use crate::real::Real;
use crate::spectral::Topology;

/// A nearly singular preconditioner magnifies rounding. An error of up to so many floors is rounding too,
/// once it has stayed so many times as long.
const MAGNIFIED: (f64, usize) = (1e3, 4);

pub fn failure(message: String) -> Error {
    Error::new(ErrorKind::NotConverged, format!("the iteration did not converge: {message}"))
}

/// The error of φ at which further steps change nothing in E on a grid of the degree `nv`.
pub fn target_for<T: Real>(nv: usize) -> f64 {
    // An error of φ grows by up to nv⁶ on its way into E.
    (1e-14 / (nv as f64).powi(6)).max(32.0 * T::EPSILON)
}

/// The largest error that rounding may leave in a solution on this grid.
pub fn floor_for<T: Real>(grid: &Grid) -> f64 {
    // The condition on a hole holds a slope at the end of a row, whose rounding grows as nv².
    let slope = if grid.topology == Topology::Shell { 10.0 * (grid.size.nv as f64).powi(2) } else { 0.0 };
    slope.max(1e4) * T::EPSILON
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Converged,
    Continue,
    Diverged,
}

pub struct Criterion {
    target: f64,
    /// Below this, an error that has stopped falling is rounding.
    floor: f64,
    /// The steps that it may take to halve the error.
    patience: usize,
    best: f64,
    idle: usize,
}

impl Criterion {
    pub fn new(target: f64, floor: f64, patience: usize) -> Self {
        Self { target, floor, patience, best: f64::INFINITY, idle: 0 }
    }

    pub fn judge(&mut self, error: f64) -> Verdict {
        (self.best, self.idle) =
            if error < 0.5 * self.best { (error, 0) } else { (self.best, self.idle + 1) };
        let rests = |(floors, patiences): (f64, usize)| {
            error <= floors * self.floor && self.idle >= patiences * self.patience
        };
        if error <= self.target || rests((1.0, 1)) || rests(MAGNIFIED) {
            Verdict::Converged
        } else if error.is_finite() {
            Verdict::Continue
        } else {
            Verdict::Diverged
        }
    }

    /// Newton leaves an error near error², so a step gains no more from a tighter solve. Nor can
    /// float64 give a correction more than about nine digits.
    pub fn linear_tolerance(&self, error: f64, is_linear: bool) -> f64 {
        (0.1 * self.target / error).max(if is_linear { 0.0 } else { error }).clamp(1e-9, 0.1)
    }
}

/// The fraction of each Richardson correction that is added.
///
/// Spectral and finite-difference second derivatives differ by up to π²/4, so the iteration
/// diverges from 0.8 on, and much sooner where mixed derivatives are strong. Unless the user has
/// chosen the fraction, it begins at 0.5 and shrinks whenever the residual has doubled.
pub struct Relaxation {
    pub fraction: f64,
    is_fixed: bool,
    least_residual: f64,
}

impl Relaxation {
    pub fn new(chosen: Option<f64>) -> Self {
        Self { fraction: chosen.unwrap_or(0.5), is_fixed: chosen.is_some(), least_residual: f64::INFINITY }
    }

    /// The steps in which the error should halve, with a wide margin.
    pub fn patience(&self) -> usize {
        (10.0 / self.fraction.clamp(0.005, 1.0)) as usize
    }

    /// Returns whether the fraction has shrunk.
    pub fn adapt(&mut self, residual: f64) -> bool {
        let shrinks = !self.is_fixed && self.fraction > 0.06 && residual > 2.0 * self.least_residual;
        if shrinks {
            self.fraction *= 0.6;
            self.least_residual = residual;
        } else {
            self.least_residual = self.least_residual.min(residual);
        }
        shrinks
    }
}
