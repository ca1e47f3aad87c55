//! What follows rounds that failed: another try from a trumpet of the given C, and then the refusal.

use super::c_range::radius_for_given_c;
use super::fit::Fit;
use super::round::Purpose;
use super::rounds::Outcome;
use crate::error::Result;
use crate::measure::ball::Derived;
use crate::real::Real;
use crate::solve::{Run, Unknowns};
use crate::spectral::GridSize;

impl Fit {
    /// Collective: as [`Self::rounds`], with the refusal of a hole that cannot be had.
    pub fn run<T: Real>(
        &mut self,
        run: &Run<'_>,
        sizes: &[GridSize],
        guess: &Unknowns,
        purpose: Purpose,
        goal: f64,
    ) -> Result<Derived> {
        let mut outcome = self.rounds::<T>(run, sizes, guess, purpose, goal)?;
        if let Outcome::Failed(n, _) = outcome
            && self.data.holes[n].has_free_throat()
            && self.data.holes[n].input.c.is_some()
            && let Some(radius) = radius_for_given_c(run, &self.data, GridSize::largest(sizes), n)?
        {
            let mut hole = self.data.holes[n].clone();
            hole.parameters.radius = radius;
            self.replace(n, hole)?;
            outcome = self.rounds::<T>(run, sizes, guess, purpose, goal)?;
        }
        match outcome {
            Outcome::Fitted(derived) => Ok(*derived),
            Outcome::Failed(n, trouble) => {
                Err(self.data.holes[n].hopeless(trouble, self.data.holes.len() == 1))
            }
        }
    }
}
