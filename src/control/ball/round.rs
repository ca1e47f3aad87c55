//! One round of the fit: solve, measure, and weigh the misfits.
//!
//! A trial round solves roughly, in float64 if it can, and measures only the holes. A full round derives all
//! fields, and measures the orbit too.

use super::fit::Fit;
use super::gauge;
use super::targets::{Measured, Target};
use crate::error::Result;
use crate::layout::ball::FreeData;
use crate::measure::ball::gauge::komar_mass;
use crate::measure::ball::{Derived, bondi, momentum, puncture_mass};
use crate::real::{Real, larger};
use crate::schema::Method;
use crate::solve::ball::{noise, solve, target, target_within};
use crate::solve::{Effort, Run, Unknowns};
use crate::spectral::GridSize;

/// A trial round measures to this part of the misfit that it expects, and solves to this part of that.
pub const SHARPNESS: f64 = 1e-2;
/// The horizons are known to this part of the error of Ω, and the charges to this part of that of E, as a rule.
const OF_HORIZONS: f64 = 1e-3;
const OF_CHARGES: f64 = 1e-4;
/// Of the rounding errors of E, this part may be left in them.
const OF_ROUNDING: f64 = 0.1;
/// A step cuts a misfit by more than this factor, and one follows on the way to finer grids.
pub const BEFORE_STEP: f64 = 15.0;
/// A virial of this size moves the angular velocity by a few thousandths.
const LOOSEST_VIRIAL: f64 = 5e-5;
/// The charges of grids with a larger error of E are no guide.
pub const TRUSTED: f64 = 0.3;
/// Newton's method takes under half as many steps from the last round's solution, if it converges at all.
const MOST_STEPS: usize = 14;
/// Float64 serves unless it rounds the place of a tiny sphere to worse than this. Full rounds mend the rest.
const MOST_NOISE: f64 = 1e-10;

/// What a round is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// A guess for the next round or for finer grids: a trial round.
    Guess,
    /// An estimate of the error, and the radial velocity of an orbit that has not been surveyed.
    Estimate,
    /// A result that can be written.
    Result,
}

pub struct Round<'r> {
    pub sizes: &'r [GridSize],
    pub purpose: Purpose,
    /// To which the holes are measured.
    pub accuracy: f64,
    /// Whether the guess is the solution of a round on these grids.
    pub follows_step: bool,
}

/// The largest misfit of the holes or of the orbit, and what the round can tell of it.
#[derive(Clone, Copy)]
pub struct Miss {
    pub size: f64,
    pub allowed: f64,
    /// Its target and its value, with the sign.
    pub worst: Option<(Target, f64)>,
}

/// How far a full round iterates. An automatic grid holds no digits far past the tolerance.
pub fn effort<T: Real>(run: &Run<'_>, data: &FreeData, sizes: &[GridSize], tolerance: f64) -> Effort {
    if run.fixed_grid().is_some() && T::EXTENDED {
        return Effort::to(target::<T>(data, sizes));
    }
    // One patch costs little, and gets three more digits.
    let tolerance = tolerance.min(1e-5);
    let target = target_within::<T>(data, sizes, if sizes.len() == 1 { 1e-3 * tolerance } else { tolerance });
    // W is not divided by ω, so it needs fewer. Its error still grows with the degree, and as scri moves out.
    let degree = 2 * GridSize::largest(sizes).nv;
    let of_potential = (1e3 * target * degree.pow(2) as f64).clamp(1e-6 * tolerance, 3e-5 * tolerance);
    Effort { linear_target: target.max(of_potential), ..Effort::to(target) }
}

/// Collective: the solution with all its fields.
pub fn derive<T: Real>(
    run: &Run<'_>,
    data: &FreeData,
    sizes: &[GridSize],
    (guess, effort): (&Unknowns, Effort),
    is_whole: bool,
) -> Result<Derived> {
    Derived::new(run, solve::<T>(run, data, sizes, guess, effort)?, data.is_umbilic(), is_whole)
}

impl Fit {
    fn solve_in<T: Real>(&self, run: &Run<'_>, round: &Round<'_>, guess: &Unknowns) -> Result<Derived> {
        let (data, sizes) = (&self.data, round.sizes);
        let mut effort = match round.purpose {
            Purpose::Guess => Effort::to((SHARPNESS * round.accuracy).max(target::<T>(data, sizes))),
            _ if self.is_surveyed => effort::<T>(run, data, sizes, run.options.tolerance),
            _ => Effort::to(target_within::<T>(data, sizes, round.accuracy)),
        };
        if !self.is_surveyed {
            effort.linear_target = effort.target.max(1e-4 * round.accuracy);
        }
        if round.follows_step && run.options.method == Method::Newton {
            (effort.most_steps, effort.may_start_afresh) = (MOST_STEPS, false);
        }
        match round.purpose {
            Purpose::Guess => solve::<T>(run, data, sizes, guess, effort).map(Derived::slice_of),
            purpose => derive::<T>(run, data, sizes, (guess, effort), purpose == Purpose::Result),
        }
    }

    /// Collective.
    pub(super) fn solve<T: Real>(
        &self,
        run: &Run<'_>,
        round: &Round<'_>,
        guess: &Unknowns,
    ) -> Result<Derived> {
        if round.purpose == Purpose::Result
            || noise::<f64>(&self.data) > MOST_NOISE.max(SHARPNESS * round.accuracy)
        {
            self.solve_in::<T>(run, round, guess)
        } else {
            self.solve_in::<f64>(run, round, guess)
        }
    }

    /// Collective: what the targets need.
    pub(super) fn measure(
        &mut self,
        run: &Run<'_>,
        round: &Round<'_>,
        derived: &mut Derived,
    ) -> Result<Measured> {
        let (data, mut measured) = (&self.data, Measured::default());
        let phase = run.journal.phase("horizons")?;
        let accuracy = round.accuracy.max(derived.slice_error);
        for (n, hole) in data.holes.iter().enumerate() {
            let horizon = hole.input.mass.and_then(|_| self.tracker.weigh(data, &derived.slice, n, accuracy));
            measured.horizons.push(horizon);
            measured
                .puncture_masses
                .push(hole.input.puncture_mass.and_then(|_| puncture_mass(data, &derived.slice, n)));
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

    /// Those of the holes, and those of the orbit. On a resolved grid, ten times the `goal` is enough.
    pub(super) fn misses(
        &self,
        measured: &Measured,
        derived: &Derived,
        goal: f64,
        is_resolved: bool,
    ) -> [Miss; 2] {
        let goes_on = self.is_surveyed && !is_resolved && !derived.patches.is_empty();
        let goal = if goes_on { BEFORE_STEP * goal } else { goal };
        let of_holes = if is_resolved { 10.0 * goal } else { goal.max(OF_HORIZONS * derived.slice_error) };
        let of_charges = (OF_CHARGES * derived.relative_error().min(TRUSTED))
            .max(OF_ROUNDING * derived.relative().rounding.min(1e-2));
        let of_orbit = if self.is_surveyed { of_charges.max(10.0 * goal) } else { goal };
        let mut of_orbit = of_orbit.max(of_holes);
        if self.targets.contains(&Target::Virial) {
            of_orbit = of_orbit.min(LOOSEST_VIRIAL.max(of_charges));
        }
        let mut misses = [of_holes, of_orbit].map(|allowed| Miss { size: 0.0, allowed, worst: None });
        for &target in &self.targets {
            let Some(misfit) = target.misfit(&self.data, measured) else { continue };
            let miss = if target.hole().is_some() { &mut misses[0] } else { &mut misses[1] };
            let size = larger(miss.size, misfit.value.abs() * misfit.weight);
            if size > miss.size {
                (miss.size, miss.worst) = (size, Some((target, misfit.value)));
            }
        }
        misses
    }
}
