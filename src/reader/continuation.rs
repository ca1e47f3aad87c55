//! The warning about series that were continued too far past scri.

use crate::spectral::{Envelope, continuation_error};

/// A continued series whose error exceeds this fraction of its field earns a warning.
const TOLERANCE: f64 = 1e-8;
/// A component below this fraction of its natural size may vanish but for rounding, and then has
/// no digits to lose.
const NEGLIGIBLE: f64 = 1e-6;

/// A series that was continued up to |v| = `reach`.
pub struct Continued<'a> {
    pub name: &'a str,
    pub envelope: &'a Envelope,
    /// The order of the derivative of it that is used.
    pub slopes: i32,
    pub reach: f64,
    /// The size that the dimensions of the field give the series.
    pub natural_size: f64,
    /// The field is the series times this.
    pub factor: f64,
    /// In a ball, the length of a unit of v at scri.
    pub length: Option<f64>,
}

impl Continued<'_> {
    /// Each derivative multiplies the first neglected mode by T_n′/T_n.
    fn error(&self, v: f64) -> f64 {
        let n = (self.envelope.cut(f64::EPSILON).0 + 1) as f64;
        continuation_error(self.envelope, v) * (n * n).min(n / (v * v - 1.0).sqrt()).powi(self.slopes)
    }

    fn relative_error(&self, v: f64) -> f64 {
        self.error(v) / self.envelope.peak().max(NEGLIGIBLE * self.natural_size)
    }

    fn advice(&self) -> String {
        let mut distances = (0..200).map(|step| (self.reach - 1.0).min(10.0) * 0.8_f64.powi(step));
        match (distances.find(|past| self.relative_error(1.0 + past) <= TOLERANCE), self.length) {
            (None, _) => "the grid does not resolve it that well".into(),
            (Some(past), None) => {
                format!("it keeps 8 digits up to {past:.1e} half-widths of its region past scri")
            }
            (Some(past), Some(length)) => {
                format!("it keeps 8 digits up to about {:.1e} past scri", past * length)
            }
        }
    }
}

/// Keeps the least accurate series, with its error in natural sizes.
#[derive(Default)]
pub struct Continuation(Option<(f64, String)>);

impl Continuation {
    pub fn record(&mut self, series: &Continued<'_>) {
        let error = series.error(series.reach);
        if series.reach > 1.0
            && series.relative_error(series.reach) > TOLERANCE
            && self.0.as_ref().is_none_or(|worst| error / series.natural_size > worst.0)
        {
            let message = format!(
                "the continuation beyond scri is not accurate that far out: {} may be off by {:.0e}; {}",
                series.name,
                error * series.factor,
                series.advice()
            );
            self.0 = Some((error / series.natural_size, message));
        }
    }

    /// Which of several is the worst.
    pub fn severity(&self) -> f64 {
        self.0.as_ref().map_or(0.0, |worst| worst.0)
    }

    pub fn warning(self) -> Option<String> {
        self.0.map(|(_, message)| message)
    }

    pub fn warn(self) {
        self.warning().into_iter().for_each(|message| log::warn!("{message}"));
    }
}
