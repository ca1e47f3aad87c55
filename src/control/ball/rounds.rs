//! The inner loop: on one set of grids, solve, measure and step, until holes and orbit are as right as those can tell.
//!
//! It makes trial rounds while the holes are far off. It ends with a full round, unless it is only to give a guess.

use super::fit::{FIRST_MISFIT, Fit};
use super::round::{BEFORE_STEP, Miss, Purpose, Round, SHARPNESS};
use super::targets::{Measured, Target};
use crate::control::convergence::{Convergence, Verdict};
use crate::error::{Error, Result};
use crate::measure::ball::Derived;
use crate::physics::holes::Trouble;
use crate::real::Real;
use crate::solve::{Run, Unknowns};
use crate::spectral::GridSize;

/// A fit that stalls below this misfit has met rounding. The summary then shows how near it came.
const NOISE: f64 = 1e-6;
/// How often a step is halved after which the iteration has failed.
const RETREATS: usize = 2;

/// How the rounds end.
pub enum Outcome {
    Fitted(Box<Derived>),
    /// No remedy is left for this hole.
    Failed(usize, Trouble),
}

/// What a fit aims at. A misfit ten times as large is still well within the tolerance.
pub fn goal(run: &Run<'_>) -> f64 {
    (run.options.tolerance / 30.0).max(2e-13)
}

fn note(run: &Run<'_>, [holes, orbit]: [Miss; 2]) {
    if orbit.worst.is_some() {
        run.journal.note(format_args!(
            "the holes are off by {:.1e}, and the orbit is off by {:.1e}",
            holes.size, orbit.size
        ));
    } else if holes.worst.is_some() {
        run.journal.note(format_args!("the holes are off by {:.1e}", holes.size));
    }
}

impl Fit {
    /// Collective.
    pub(super) fn rounds<T: Real>(
        &mut self,
        run: &Run<'_>,
        sizes: &[GridSize],
        guess: &Unknowns,
        purpose: Purpose,
        goal: f64,
    ) -> Result<Outcome> {
        let (mut guess, mut last_step, mut retreats) = (guess.clone(), None, 0);
        let [mut trials, mut full_rounds] = [Convergence::new(self.gain); 2];
        // Trial rounds are made while the holes should be farther off than this.
        let mut near = match purpose {
            Purpose::Result => 10.0 * goal,
            Purpose::Estimate if self.is_surveyed => BEFORE_STEP * goal,
            _ => goal,
        };
        // With nothing to fit, a trial only spares steps in double-double.
        let trial_helps = T::EXTENDED || !self.targets.is_empty();
        self.broyden.forget();
        loop {
            let is_trial = purpose == Purpose::Guess || (trial_helps && self.expected > near);
            let round = Round {
                sizes,
                purpose: if is_trial { Purpose::Guess } else { purpose },
                accuracy: if is_trial { goal.max(SHARPNESS * self.expected) } else { goal },
                follows_step: last_step.is_some(),
            };
            guess.provenance.fit = self.progress();
            let mut derived = match (self.solve::<T>(run, &round, &guess), &last_step) {
                (Err(error), Some(step)) if run.may_retry(&error) => {
                    if retreats == RETREATS {
                        return Ok(Outcome::Failed(self.suspect(), Trouble::Stalled));
                    }
                    run.journal.note(format_args!("{error}, so the fit takes back half its step"));
                    (last_step, retreats) = (Some(-self.advance(&(step * -0.5))?), retreats + 1);
                    continue;
                }
                (solved, _) => solved?,
            };
            let measured = self.measure(run, &round, &mut derived)?;
            let is_resolved =
                round.purpose == Purpose::Result && derived.relative_error() <= run.options.tolerance;
            let [holes, orbit] = self.misses(&measured, &derived, goal, is_resolved);
            note(run, [holes, orbit]);
            guess = derived.unknowns.clone();

            // A rough solve cannot show a smaller misfit than this.
            let floor = if is_trial { 0.1 * round.accuracy } else { 0.0 };
            let worse = if orbit.size / orbit.allowed > holes.size / holes.allowed { orbit } else { holes };
            let convergence = if is_trial { &mut trials } else { &mut full_rounds };
            let verdict =
                convergence.judge((worse.size * holes.allowed / worse.allowed).max(floor), holes.allowed);
            self.gain = convergence.gain;
            let is_fitted = verdict == Verdict::Met
                || (verdict == Verdict::Stalled && worse.size <= NOISE.max(derived.slice_error));

            let mut trouble = self.trouble(&measured, is_fitted);
            if let (None, Verdict::Stalled | Verdict::Diverged, false, Some((target, misfit))) =
                (trouble, verdict, is_fitted, worse.worst)
            {
                trouble = Some(self.blame(target, misfit)?);
            }
            if let Some((number, trouble)) = trouble {
                let mut hole = self.data.holes[number].clone();
                if !hole.kind.remedy(&mut hole, trouble, &mut self.attempts[number]) {
                    return Ok(Outcome::Failed(number, trouble));
                }
                self.replace(number, hole)?;
                (trials, full_rounds, last_step, near) =
                    (Convergence::new(1.0), Convergence::new(1.0), None, goal);
                continue;
            }

            self.broyden.learn(
                &self.misfits(&measured).into_iter().map(|misfit| Some(misfit?.value)).collect::<Vec<_>>(),
            );
            if is_fitted && !is_trial {
                self.expected = holes.size * self.gain;
                return Ok(Outcome::Fitted(Box::new(derived)));
            }
            last_step = Some(self.advance(&self.broyden.step())?);
            self.expected = (holes.size.max(orbit.size) * self.gain).max(floor);
            if !is_trial {
                // The orbit's next step would upset the holes again, and float64 may not tell what a full round has.
                near = if orbit.size > orbit.allowed || is_resolved { FIRST_MISFIT } else { holes.allowed };
                trials = Convergence::new(self.gain);
            } else if is_fitted || self.expected <= holes.allowed {
                if purpose == Purpose::Guess {
                    return Ok(Outcome::Fitted(Box::new(derived)));
                }
                near = f64::INFINITY;
            }
        }
    }

    /// The first hole that has lost its horizon, or of which its kind complains.
    fn trouble(&self, measured: &Measured, is_fitted: bool) -> Option<(usize, Trouble)> {
        let mut holes = self.data.holes.iter().enumerate().filter(|(_, hole)| hole.input.mass.is_some());
        holes.find_map(|(n, hole)| match &measured.horizons[n] {
            Some(horizon) => Some((n, hole.kind.trouble(hole, horizon, is_fitted)?)),
            None => Some((n, Trouble::NoHorizon)),
        })
    }

    /// The hole that is likeliest to have no solution: the one with the largest χ.
    pub(super) fn suspect(&self) -> usize {
        let holes = self.data.holes.iter().enumerate().filter(|(_, hole)| hole.input.mass.is_some());
        holes.min_by(|a, b| a.1.roundness().total_cmp(&b.1.roundness())).map_or(0, |(n, _)| n)
    }

    /// The trouble of a fit that cannot meet a target, or the error if no hole is to blame.
    fn blame(&self, target: Target, misfit: f64) -> Result<(usize, Trouble)> {
        match target {
            Target::Mass(n) if misfit > 0.0 && !self.data.holes[n].is_trumpet => Ok((n, Trouble::Collapsed)),
            Target::Mass(n) | Target::Spin(n, _) => Ok((n, Trouble::Stalled)),
            _ => {
                let message =
                    format!("the fit does not converge: {} stays off by {misfit:.1e}", target.describe());
                let help =
                    "the holes move too fast against the slice; lower their speed, or K times their mass";
                Err(Error::input(format!("{message}; {help}")))
            }
        }
    }
}
