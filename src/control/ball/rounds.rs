//! The inner loop: on one set of grids, solve, measure and step, until holes and orbit are as right as those can tell.
//!
//! A trial round solves roughly, in float64 if it can, and measures only the holes. A full round derives all
//! fields, and measures the orbit too. A fit ends with a full round, unless it is only to give a guess.

use super::fit::{FIRST_MISFIT, Fit};
use super::gauge;
use super::targets::{Measured, Target};
use crate::control::convergence::{Convergence, Verdict};
use crate::error::{Error, Result};
use crate::layout::ball::{FreeData, why_left_out};
use crate::measure::ball::gauge::komar_mass;
use crate::measure::ball::{Derived, bondi, momentum};
use crate::physics::holes::Trouble;
use crate::real::{Real, larger};
use crate::schema::Method;
use crate::solve::ball::{noise, solve, target, target_within};
use crate::solve::{Effort, Run, Unknowns};
use crate::spectral::GridSize;

/// A trial round measures to this part of the misfit that it expects, and solves to this part of that.
const SHARPNESS: f64 = 1e-2;
/// The horizons are known to this part of the error of Ω, and the charges to this part of that of E, as a rule.
const OF_HORIZONS: f64 = 1e-3;
const OF_CHARGES: f64 = 1e-4;
/// The charges of grids with a larger error of E are no guide.
pub const TRUSTED: f64 = 0.3;
/// A fit that stalls below this misfit has met rounding. The summary then shows how near it came.
const NOISE: f64 = 1e-6;
/// Newton's method takes under half as many steps from the last round's solution, if it converges at all.
const MOST_STEPS: usize = 14;
/// How often a step is halved after which the iteration has failed.
const RETREATS: usize = 2;

/// What the last round on some grids is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A guess for finer grids.
    Guess,
    /// An estimate of the error, and the radial velocity of an orbit that has not been surveyed.
    Estimate,
    /// A result that can be written.
    Result,
}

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

/// How far a full round iterates. An automatic grid holds no digits far past the tolerance.
pub fn effort<T: Real>(run: &Run<'_>, data: &FreeData, sizes: &[GridSize], tolerance: f64) -> Effort {
    if run.fixed_grid().is_some() && T::EXTENDED {
        return Effort::to(target::<T>(data, sizes));
    }
    // One patch costs little, and gets three more digits. W is not divided by ω, so it needs fewer.
    let tolerance = tolerance.min(1e-5);
    let target = target_within::<T>(data, sizes, if sizes.len() == 1 { 1e-3 * tolerance } else { tolerance });
    Effort { linear_target: target.max(1e-6 * tolerance), ..Effort::to(target) }
}

/// Collective: the solution with all its fields.
pub fn derive<T: Real>(
    run: &Run<'_>,
    data: &FreeData,
    sizes: &[GridSize],
    (guess, effort): (&Unknowns, Effort),
    is_whole: bool,
) -> Result<Derived> {
    Derived::new(
        run,
        solve::<T>(run, data, sizes, guess, effort)?,
        why_left_out(&data.survey()).is_none(),
        is_whole,
    )
}

/// One round. `purpose` is that of a guess in a trial round.
struct Round<'r> {
    sizes: &'r [GridSize],
    purpose: Purpose,
    /// To which the holes are measured.
    accuracy: f64,
    /// Whether the guess is the solution of a round on these grids.
    follows_step: bool,
}

impl Fit {
    /// Collective: the solve of a round.
    fn solve_in<T: Real>(&self, run: &Run<'_>, round: &Round<'_>, guess: &Unknowns) -> Result<Derived> {
        let (data, sizes) = (&self.data, round.sizes);
        let mut effort = match round.purpose {
            Purpose::Guess => Effort::to((SHARPNESS * round.accuracy).max(target::<T>(data, sizes))),
            _ if self.is_surveyed => effort::<T>(run, data, sizes, run.options.tolerance),
            _ => effort::<T>(run, data, sizes, round.accuracy),
        };
        if round.follows_step && run.options.method == Method::Newton {
            (effort.most_steps, effort.may_start_afresh) = (MOST_STEPS, false);
        }
        match round.purpose {
            Purpose::Guess => solve::<T>(run, data, sizes, guess, effort).map(Derived::slice_of),
            purpose => derive::<T>(run, data, sizes, (guess, effort), purpose == Purpose::Result),
        }
    }

    /// Collective: what the targets need.
    fn measure(&mut self, run: &Run<'_>, round: &Round<'_>, derived: &mut Derived) -> Result<Measured> {
        let (data, mut measured) = (&self.data, Measured::default());
        let phase = run.journal.phase("horizons")?;
        let accuracy = round.accuracy.max(derived.slice_error);
        for (n, hole) in data.holes.iter().enumerate() {
            let horizon = hole.input.mass.and_then(|_| self.tracker.weigh(data, &derived.slice, n, accuracy));
            measured.horizons.push(horizon);
            measured.momenta.push(data.fits_momentum(hole).then(|| momentum(data, &derived.slice, n)));
        }
        drop(phase);
        if data.orbit.is_none() || round.purpose == Purpose::Guess {
            return Ok(measured);
        }
        if derived.relative_error() < TRUSTED {
            measured.bondi = bondi(data, &derived.patches[0]);
            measured.komar_mass = data.is_sandwich().then(|| komar_mass(data, &derived.patches));
        }
        if !self.is_surveyed && self.targets.contains(&Target::RadialVelocity) {
            measured.radial_velocity =
                Some(gauge::radial_velocity(run, data, derived, SHARPNESS * round.accuracy)?);
        }
        Ok(measured)
    }

    /// The first hole that has lost its horizon, or of which its kind complains.
    fn trouble(&self, measured: &Measured, is_fitted: bool) -> Option<(usize, Trouble)> {
        let mut holes = self.data.holes.iter().enumerate().filter(|(_, hole)| hole.input.mass.is_some());
        holes.find_map(|(n, hole)| match &measured.horizons[n] {
            Some(horizon) => Some((n, hole.kind.trouble(hole, horizon, is_fitted)?)),
            None => Some((n, Trouble::NoHorizon)),
        })
    }

    /// Collective. A misfit of `goal` is enough.
    pub fn rounds<T: Real>(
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
        let mut near = if purpose == Purpose::Result { 10.0 * goal } else { goal };
        self.broyden.forget();
        loop {
            let is_trial = purpose == Purpose::Guess || self.expected > near;
            let round = Round {
                sizes,
                purpose: if is_trial { Purpose::Guess } else { purpose },
                accuracy: if is_trial { goal.max(SHARPNESS * self.expected) } else { goal },
                follows_step: last_step.is_some(),
            };
            guess.provenance.fit = self.progress();
            let is_noisy = noise::<f64>(&self.data) > SHARPNESS * round.accuracy.max(1e-8);
            let solved = if is_noisy || round.purpose == Purpose::Result {
                self.solve_in::<T>(run, &round, &guess)
            } else {
                self.solve_in::<f64>(run, &round, &guess)
            };
            let mut derived = match (solved, &last_step) {
                (Err(error), Some(step)) if run.may_retry(&error) && retreats < RETREATS => {
                    run.journal.note(format_args!("{error}, so the fit takes back half its step"));
                    last_step = Some(-self.advance(&(step * -0.5))?);
                    retreats += 1;
                    continue;
                }
                (Err(error), Some(_)) if run.may_retry(&error) => {
                    return Ok(Outcome::Failed(self.suspect(), Trouble::Stalled));
                }
                (solved, _) => solved?,
            };
            let measured = self.measure(run, &round, &mut derived)?;
            let misfits = self.misfits(&measured);

            // Each misfit counts in units of what these grids can tell of it.
            let is_resolved =
                round.purpose == Purpose::Result && derived.relative_error() <= run.options.tolerance;
            let of_holes =
                if is_resolved { 10.0 * goal } else { goal.max(OF_HORIZONS * derived.slice_error) };
            let of_orbit =
                of_holes.max(OF_CHARGES * derived.relative_error().min(TRUSTED)).max(goal.min(1e-5) * 10.0);
            let (mut holes_off, mut orbit_off, mut worst) = (0.0, 0.0, (0.0, 0));
            for (row, misfit) in misfits.iter().enumerate() {
                let size = misfit.map_or(0.0, |misfit| misfit.value.abs() * misfit.weight);
                let is_of_hole = self.targets[row].hole().is_some();
                let off = if is_of_hole { &mut holes_off } else { &mut orbit_off };
                *off = larger(*off, size);
                let weighted = if is_of_hole { size } else { size * of_holes / of_orbit };
                if weighted > worst.0 {
                    worst = (weighted, row);
                }
            }
            if measured.bondi.is_some() || measured.radial_velocity.is_some() {
                run.journal.note(format_args!(
                    "the holes are off by {holes_off:.1e}, and the orbit is off by {orbit_off:.1e}"
                ));
            } else if !self.targets.is_empty() {
                run.journal.note(format_args!("the holes are off by {holes_off:.1e}"));
            }
            let floor = if is_trial { 0.1 * round.accuracy } else { 0.0 };
            let convergence = if is_trial { &mut trials } else { &mut full_rounds };
            let verdict = convergence.judge(worst.0.max(floor), of_holes);
            self.gain = convergence.gain;
            let is_noise = verdict == Verdict::Stalled && worst.0 <= NOISE.max(derived.slice_error);
            let is_fitted = verdict == Verdict::Met || is_noise;

            let mut trouble = self.trouble(&measured, is_fitted);
            if trouble.is_none() && !is_fitted && verdict != Verdict::Continue {
                trouble = Some(
                    self.blame(self.targets[worst.1], misfits[worst.1].map_or(0.0, |misfit| misfit.value))?,
                );
            }
            guess = derived.unknowns.clone();
            if let Some((number, trouble)) = trouble {
                let mut hole = self.data.holes[number].clone();
                if !hole.kind.remedy(&mut hole, trouble, &mut self.attempts[number]) {
                    return Ok(Outcome::Failed(number, trouble));
                }
                self.replace(number, hole)?;
                (trials, full_rounds, last_step) = (Convergence::new(1.0), Convergence::new(1.0), None);
                continue;
            }
            self.broyden
                .learn(&misfits.iter().map(|misfit| Some(misfit.as_ref()?.value)).collect::<Vec<_>>());
            self.expected = (holes_off.max(orbit_off) * self.gain).max(floor);
            if is_fitted && !is_trial {
                self.expected = holes_off * self.gain;
                return Ok(Outcome::Fitted(Box::new(derived)));
            }
            last_step = Some(self.advance(&self.broyden.step())?);
            if is_trial && (is_fitted || self.expected <= of_holes) {
                if purpose == Purpose::Guess {
                    return Ok(Outcome::Fitted(Box::new(derived)));
                }
                near = f64::INFINITY;
            } else if !is_trial {
                // The orbit's next step would upset the holes again, and float64 may not tell what a full round has.
                near = if orbit_off > of_orbit || is_resolved { FIRST_MISFIT } else { of_holes };
                trials = Convergence::new(self.gain);
            }
        }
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
