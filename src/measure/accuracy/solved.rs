//! How well a solve came out.

use super::estimate::Estimate;
use crate::elliptic::Step;
use crate::error::{Error, ErrorKind, Result};
use crate::real::larger;
use crate::schema::Constraints;

/// How well one patch, or several, came out.
#[derive(Default)]
pub struct Solved {
    pub steps: Vec<Step>,
    pub residual: f64,
    pub constraints: Constraints,
    pub estimate: Estimate,
}

impl Solved {
    pub fn include(&mut self, other: Self) {
        self.steps.extend(other.steps);
        self.residual = larger(self.residual, other.residual);
        self.constraints = self.constraints.worst(other.constraints);
        self.estimate = self.estimate.worst(other.estimate);
    }

    pub fn check_finite(&self) -> Result<()> {
        let constraints = self.constraints.named().into_iter().filter_map(|(_, norm)| norm);
        if constraints.chain([self.estimate.total(), self.estimate.size]).all(f64::is_finite) {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::NotConverged,
            "the iteration ended, but the data that follow from it are not finite",
        ))
    }
}
