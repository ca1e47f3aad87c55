//! The warning about data that were continued too far past scri, or into a hole with no horizon.

use crate::spectral::{Envelope, continuation_error};

/// A continued series whose error exceeds this fraction of its field earns a warning.
const TOLERANCE: f64 = 1e-8;
/// It must also have grown by this factor since scri, or the grid is at fault and not the distance.
const GROWTH: f64 = 10.0;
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

    /// The relative error up to which there is no warning.
    fn allowed(&self) -> f64 {
        TOLERANCE.max(GROWTH * self.relative_error(1.0))
    }

    fn advice(&self) -> String {
        let mut distances = (0..200).map(|step| (self.reach - 1.0).min(10.0) * 0.8_f64.powi(step));
        let past = distances.find(|past| self.relative_error(1.0 + past) <= self.allowed()).unwrap_or(0.0);
        let kept = if self.allowed() > TOLERANCE { "loses less than a digit" } else { "keeps 8 digits" };
        match self.length {
            None => format!("it {kept} up to {past:.1e} half-widths of its region past scri"),
            Some(length) => format!("it {kept} up to about {:.1e} past scri", past * length),
        }
    }
}

#[derive(Default)]
pub struct Continuation {
    /// The least accurate series, with its error in natural sizes.
    worst: Option<(f64, String)>,
    of_filling: Option<String>,
}

impl Continuation {
    pub fn new(of_filling: Option<String>) -> Self {
        Self { worst: None, of_filling }
    }

    pub fn record(&mut self, series: &Continued<'_>) {
        let (error, relative) = (series.error(series.reach), series.relative_error(series.reach));
        if series.reach > 1.0 && relative > series.allowed() && error / series.natural_size > self.severity()
        {
            let message = format!(
                "the continuation beyond scri is not accurate that far out: {} may be off by {:.0e}, which is \
                 {relative:.0e} of its size; {}",
                series.name,
                error * series.factor,
                series.advice()
            );
            self.worst = Some((error / series.natural_size, message));
        }
    }

    /// Which of several is the worst.
    pub fn severity(&self) -> f64 {
        self.worst.as_ref().map_or(0.0, |worst| worst.0)
    }

    pub fn warning(self) -> Option<String> {
        let all = self.worst.map(|(_, message)| message).into_iter().chain(self.of_filling);
        all.reduce(|first, second| format!("{first}. Also, {second}"))
    }

    pub fn warn(self) {
        if let Some(message) = self.warning() {
            log::warn!("{message}");
        }
    }
}
