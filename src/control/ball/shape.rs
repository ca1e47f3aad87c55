//! The ball as the loop over grids sees it.

use super::fit::Fit;
use super::grids::{self, points};
use super::inspection::Inspection;
use super::round::{Purpose, derive, effort};
use super::rounds::goal;
use super::{finish, gauge};
use crate::control::shape::{Judged, Shape};
use crate::error::{Error, Result};
use crate::expr::Witnesses;
use crate::layout::ball::{Symmetry, why_left_out};
use crate::measure::accuracy::Trace;
use crate::measure::ball::Derived;
use crate::physics::holes::Trouble;
use crate::real::{Dd, Real};
use crate::schema::{Method, Precision, Summary};
use crate::solve::needs::Load;
use crate::solve::{Run, Unknowns};
use crate::spectral::GridSize;

/// An error that fell by this factor with the last grid falls exponentially, and only memory limits the next.
const FAST_GAIN: f64 = 10.0;
/// The first grids of a pair miss any smaller tolerance, and float64 is enough to tell by how much.
const ROUGH: f64 = 1e-4;
/// Finer grids move the masses by at most this part of the error of E on the last ones, as a rule.
const OF_MASSES: f64 = 1e-7;
/// The goal of the grids before the first, if nothing is fitted. They cannot beat it anyway.
const COARSE_GOAL: f64 = 1e-7;

pub struct BallShape {
    fit: Fit,
    symmetry: Symmetry,
    /// The least sizes of any grids after the first.
    later: Vec<GridSize>,
    is_first_attempt: bool,
    precision: Precision,
}

impl Judged for Derived {
    fn relative_error(&self) -> f64 {
        self.relative_error()
    }

    fn traces(&self) -> Vec<Trace> {
        self.traces()
    }

    fn compare(&mut self, coarser: &[Trace]) {
        self.compare(coarser);
    }

    fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }
}

impl BallShape {
    /// Collective: one more solve of data that are fitted already, whose steps count towards no limit.
    fn uncounted<T: Real>(
        &self,
        run: &Run<'_>,
        sizes: &[GridSize],
        guess: &Unknowns,
        is_whole: bool,
    ) -> Result<Derived> {
        let (data, steps) = (&self.fit.data, run.steps_in_all.take());
        let derived = derive::<T>(
            run,
            data,
            sizes,
            (guess, effort::<T>(run, data, sizes, run.options.tolerance)),
            is_whole,
        );
        run.steps_in_all.set(steps);
        derived
    }

    /// Collective: the guess for the first grids, from the survey of an orbit and from ever finer coarse grids.
    fn lead_in<T: Real>(&mut self, run: &Run<'_>, sizes: &[GridSize], start: &Unknowns) -> Result<Unknowns> {
        let _phase = run.journal.phase("coarse_grids")?;
        let (ball, mut guess) = (self.fit.data.ball.clone(), start.clone());
        let least = grids::first(&ball, self.symmetry);
        if !self.fit.is_surveyed {
            guess = self.fit.survey::<T>(run, &grids::of_survey(&ball, &least), start)?.unwrap_or(guess);
        }
        let solved: usize = (0..sizes.len()).filter_map(|patch| Some(guess.grid(patch)?.size.points())).sum();
        let halve = |finer: &Vec<GridSize>| {
            Some(grids::halved(&ball, finer, &least)).filter(|half| 2 * points(half) <= points(finer))
        };
        let mut ladder: Vec<_> = std::iter::successors(halve(&sizes.to_vec()), halve).collect();
        ladder.retain(|coarse| {
            run.options.method == Method::Newton
                && (points(coarse) >= 2 * solved || self.fit.expected > ROUGH)
        });
        let goal = if self.fit.targets.is_empty() { COARSE_GOAL } else { 10.0 * goal(run) };
        for coarse in ladder.iter().rev() {
            match self.fit.run::<T>(run, coarse, &guess, Purpose::Guess, goal) {
                // A grid that is too coarse for the data may fail.
                Err(error) if run.may_retry(&error) => {}
                outcome => guess = outcome?.unknowns,
            }
        }
        Ok(guess)
    }
}

impl Shape for BallShape {
    type Attempt = Derived;

    fn lay_out(run: &Run<'_>) -> Result<(Self, Vec<GridSize>, Unknowns)> {
        let (_checks, input) =
            (run.journal.phase("checks")?, run.problem.ball().cloned().unwrap_or_default());
        let Inspection { data, symmetry, scri, mut sizes } =
            Inspection::new(run.comm, run.problem, &input, run.fixed_grid(), false)?;
        let (mut fit, mut later) = (Fit::new(data), sizes.clone());
        let (guess, is_resumed) = fit.start(run, symmetry)?;
        if run.fixed_grid().is_none() {
            for (patch, size) in later.iter_mut().enumerate() {
                *size = GridSize::largest(&[*size, guess.grid(patch).map_or(*size, |grid| grid.size)]);
            }
            // Another pair is best fitted on the first grids, and then goes on to those of the start.
            if is_resumed || fit.data.holes.len() < 2 {
                sizes.clone_from(&later);
            }
        }
        let shape = Self { fit, symmetry, later, is_first_attempt: true, precision: run.options.precision };
        shape.check_room(run, &sizes)?;
        let cut_short = shape.fit.data.witnesses.is_cut_short.then(|| Witnesses::CUT_SHORT.to_owned());
        cut_short.into_iter().chain(why_left_out(&scri)).for_each(|warning| run.journal.warn(warning));
        Ok((shape, sizes, guess))
    }

    fn attempt<T: Real>(&mut self, run: &Run<'_>, sizes: &[GridSize], guess: &Unknowns) -> Result<Derived> {
        let is_first = self.is_first_attempt;
        let mut guess = if is_first { self.lead_in::<T>(run, sizes, guess)? } else { guess.clone() };
        // What the last grids left of the misfits.
        self.fit.advance(&self.fit.broyden.step())?;
        // In a layer, the rounding of float64 would hide the estimate.
        let is_coarse = self.fit.data.holes.len() > 1
            && run.problem.layer().is_none()
            && points(sizes) <= 2 * points(&grids::first(&self.fit.data.ball, self.symmetry));
        let mut estimate = None;
        if is_first && is_coarse && T::EXTENDED && run.fixed_grid().is_none() && run.options.tolerance < ROUGH
        {
            let derived = self.fit.run::<T>(run, sizes, &guess, Purpose::Estimate, goal(run))?;
            guess = derived.unknowns.clone();
            estimate =
                Some(derived).filter(|one| one.relative_error() > ROUGH.max(30.0 * one.relative().rounding));
        }
        let mut derived =
            estimate.map_or_else(|| self.fit.run::<T>(run, sizes, &guess, Purpose::Result, goal(run)), Ok)?;
        // A first attempt is checked against a companion, which has its very parameters.
        let travelled = std::mem::take(&mut self.fit.travelled);
        derived.travelled = if is_first { 0.0 } else { travelled };
        self.is_first_attempt = false;
        if run.fixed_grid().is_none() {
            self.fit.judge_orbit(&derived)?;
        }
        if derived.is_whole && derived.relative_error() <= run.options.tolerance {
            gauge::complete(run, &self.fit.data, &mut derived)?;
        }

        for (patch, (size, estimate)) in sizes.iter().zip(derived.estimates()).enumerate() {
            let ([u, v, w], rounding) = (estimate.truncation, estimate.rounding);
            run.journal.note(format_args!(
                "{size}: relative error {u:.1e} from u, {v:.1e} from v, {w:.1e} from w, {rounding:.1e} from rounding"
            ));
            if !self.fit.targets.is_empty() {
                // Little of the error near scri reaches the holes of a pair.
                let share = if patch == 0 && self.fit.data.holes.len() > 1 { 1e-2 } else { 1.0 };
                self.fit.expected += OF_MASSES * share * estimate.total();
            }
        }
        Ok(derived)
    }

    fn companion<T: Real>(&mut self, run: &Run<'_>, sizes: &[GridSize], guess: &Unknowns) -> Result<Derived> {
        self.uncounted::<T>(run, &grids::thinned(&self.fit.data.ball, sizes), guess, false)
    }

    fn check_room(&self, run: &Run<'_>, sizes: &[GridSize]) -> Result<()> {
        run.check_room(
            sizes,
            Load::of_ball(&self.fit.data, run.options.precision, run.options.method).on_ball(sizes),
        )
    }

    fn grown(&self, attempt: &Derived, tolerance: f64, gain: f64) -> Option<Result<Vec<GridSize>>> {
        // No grid helps a gauge that has met the rounding of float64.
        let is_gauge_open = attempt.gauge_error() > tolerance
            && attempt.gauge.iter().all(|one| one.rounding < tolerance / 2.0);
        if attempt.relative_error() <= tolerance && !is_gauge_open {
            return None;
        }
        let (sizes, mut estimates) = (attempt.sizes(), attempt.estimates());
        if !attempt.is_whole {
            estimates.iter_mut().for_each(|estimate| *estimate = grids::unrounded(*estimate, self.symmetry));
        }
        // The last modes of φ may pass for its noise. As long as more points gain, it is not rounding that is left.
        if attempt.is_whole && self.precision == Precision::Extended && gain > 2.0 {
            for estimate in
                estimates.iter_mut().filter(|estimate| estimate.rounding > tolerance.max(1e-12) / 2.0)
            {
                (estimate.truncation[1], estimate.rounding) =
                    (estimate.truncation[1] + 100.0 * estimate.rounding, 0.0);
            }
        }
        if is_gauge_open {
            estimates.iter_mut().zip(&attempt.gauge).for_each(|(own, gauge)| *own = own.worst(*gauge));
        }
        let judged: Vec<_> = (0..sizes.len()).map(|n| (sizes[n], estimates[n], attempt.rates[n])).collect();
        let next = |is_gaining| grids::grown(&self.fit.data.ball, &judged, tolerance, is_gaining);
        let (grown, [nu, nv, nw], most) =
            (next((FAST_GAIN..f64::INFINITY).contains(&gain)), grids::SOFT_CAP, GridSize::LIMITS[1].1);
        if grown != sizes {
            return Some(Ok(grown
                .iter()
                .zip(&self.later)
                .map(|(&own, &least)| GridSize::largest(&[own, least]))
                .collect()));
        }
        Some(Err(Error::input(if next(true) != sizes {
            format!("the error falls slowly, and then the cap is {nu}x{nv}x{nw}")
        } else if sizes.iter().any(|size| size.nv == most) {
            format!("nv cannot be more than {most}")
        } else {
            "no direction can gain from more points, since rounding is the larger error".into()
        })))
    }

    fn enlarged(&self, sizes: &[GridSize], failures: usize) -> Option<Vec<GridSize>> {
        let data = &self.fit.data;
        // The first grids are made for holes, and the survey has its own.
        let is_hopeless = failures > 1 && data.has_only_holes() && !data.problem.has_source_fields();
        (self.fit.is_surveyed && !is_hopeless).then(|| grids::enlarged(&data.ball, sizes, self.symmetry))
    }

    fn explained(&self, run: &Run<'_>, error: Error, _: &[GridSize]) -> Error {
        let (data, suspect) = (&self.fit.data, self.fit.data.holes.get(self.fit.suspect()));
        let may_blame_hole =
            run.fixed_grid().is_none() && data.has_only_holes() && run.options.method == Method::Newton;
        match suspect {
            Some(hole) if hole.input.mass.is_some() && may_blame_hole => {
                run.journal.note(format_args!("{error}"));
                hole.hopeless(Trouble::Stalled, data.holes.len() == 1)
            }
            Some(hole) if data.is_sandwich() && hole.input.mass.is_none() => {
                let cause = "a thin sandwich has no solution once its holes spin too fast, or move too fast against \
                    the slice, which expands; lower `rotation` or `velocity`, or move scri farther from the holes";
                Error::new(error.kind(), format!("{error}; {cause}"))
            }
            _ => error,
        }
    }

    fn finish(self, run: &Run<'_>, mut derived: Derived) -> Result<Summary> {
        if !derived.is_whole {
            // No finer grids fit, so these are solved in full.
            derived = self.uncounted::<Dd>(run, &derived.sizes(), &derived.unknowns, true)?;
        }
        finish::finish(run, &self.fit, derived)
    }
}
