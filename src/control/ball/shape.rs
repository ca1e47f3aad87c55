//! The ball as the driver sees it.

use super::derived::Derived;
use super::fitting::Fitting;
use super::grids;
use super::inspection::Inspection;
use super::results;
use crate::control::shape::{Judged, Shape};
use crate::error::{Error, ErrorKind, Result};
use crate::expr::Witnesses;
use crate::layout::ball::obstacle;
use crate::physics::sandwich::NAMES;
use crate::real::{Dd, Real};
use crate::schema::Summary;
use crate::solve::needs::Load;
use crate::solve::sandwich;
use crate::solve::state::Run;
use crate::spectral::GridSize;

/// An error that fell by this factor with the last grid falls exponentially, and only memory limits the next.
const FAST_GAIN: f64 = 10.0;

pub struct BallShape {
    fitting: Fitting,
    /// The least sizes of any grids after the first.
    later: Vec<GridSize>,
}

impl BallShape {
    /// Collective: one more solve of data that are fitted already, whose steps count towards no limit.
    fn uncounted<T: Real>(&self, run: &mut Run<'_>, sizes: &[GridSize], is_whole: bool) -> Result<Derived> {
        let steps = std::mem::take(&mut run.steps_in_all);
        let derived = self.fitting.derive::<T>(run, sizes, is_whole);
        run.steps_in_all = steps;
        derived
    }
}

impl Shape for BallShape {
    type Attempt = Derived;

    fn lay_out(run: &mut Run<'_>) -> Result<(Self, Vec<GridSize>)> {
        let (journal, fixed) = (run.journal, run.options.grid.fixed(run.problem));
        let (_checks, input) = (journal.phase("checks")?, run.problem.ball().cloned().unwrap_or_default());
        let mut inspection = Inspection::new(run.team, run.problem, &input, fixed, false)?;
        run.latest.provenance.is_provisional = input.orbit.is_some();
        let is_resumed = inspection.resume(run, fixed.is_none())?;
        let (sizes, later) = (inspection.sizes.clone(), inspection.later.clone());
        let shape = Self { fitting: Fitting::new(inspection, is_resumed), later };
        shape.check_room(run, &sizes)?;
        if input.sandwich.is_some() {
            run.latest.provenance.unknowns = NAMES.map(String::from).into();
        }
        let cut_short = shape.fitting.data.witnesses.is_cut_short.then(|| Witnesses::CUT_SHORT.to_owned());
        cut_short.into_iter().chain(obstacle(&shape.fitting.scri)).for_each(|warning| journal.warn(warning));
        Ok((shape, sizes))
    }

    fn attempt<T: Real>(
        &mut self,
        run: &mut Run<'_>,
        sizes: &[GridSize],
        is_companion: bool,
    ) -> Result<Derived> {
        if is_companion {
            return self.uncounted::<T>(run, sizes, false);
        }
        let derived = self.fitting.attempt::<T>(run, sizes)?;
        for (size, estimate) in sizes.iter().zip(derived.estimates()) {
            let ([u, v, w], rounding) = (estimate.truncation, estimate.rounding);
            run.journal.note(format_args!(
                "{size}: relative error {u:.1e} from u, {v:.1e} from v, {w:.1e} from w, {rounding:.1e} from rounding"
            ));
        }
        Ok(derived)
    }

    fn check_room(&self, run: &Run<'_>, sizes: &[GridSize]) -> Result<()> {
        let load = Load::of_ball(&self.fitting.data, run.options.precision, run.options.method);
        run.check_room(sizes, load.on_ball(sizes))
    }

    fn grown(&self, attempt: &Derived, tolerance: f64, gain: f64) -> Option<Result<Vec<GridSize>>> {
        let (sizes, mut estimates) = (attempt.sizes(), attempt.estimates());
        if self.fitting.has_scouted {
            estimates
                .iter_mut()
                .for_each(|estimate| *estimate = grids::unrounded(*estimate, self.fitting.symmetry));
        }
        let judged: Vec<_> = (0..sizes.len()).map(|n| (sizes[n], estimates[n], attempt.rates[n])).collect();
        let next = |is_gaining| grids::grown(&self.fitting.data.ball, &judged, tolerance, is_gaining);
        let [nu, nv, nw] = grids::SOFT_CAP;
        (attempt.relative_error() > tolerance).then(|| {
            match next((FAST_GAIN..f64::INFINITY).contains(&gain)) {
                grown if grown != sizes => Ok(grown
                    .iter()
                    .zip(&self.later)
                    .map(|(&own, &least)| grids::largest(&[own, least]))
                    .collect()),
                _ if next(true) != sizes => {
                    Err(Error::input(format!("the error falls slowly, and then the cap is {nu}x{nv}x{nw}")))
                }
                _ if sizes.iter().any(|size| size.nv == GridSize::LIMITS[1].1) => {
                    Err(Error::input(format!("nv cannot be more than {}", GridSize::LIMITS[1].1)))
                }
                _ => Err(Error::input(
                    "no direction can gain from more points, since rounding is the larger error",
                )),
            }
        })
    }

    fn enlarged(&self, sizes: &[GridSize]) -> Option<Vec<GridSize>> {
        Some(grids::enlarged(&self.fitting.data.ball, sizes, self.fitting.symmetry))
    }

    fn thinned(&self, sizes: &[GridSize]) -> Vec<GridSize> {
        grids::thinned(&self.fitting.data.ball, sizes)
    }

    fn explained(&self, error: Error, _: &[GridSize]) -> Error {
        match self.fitting.data.input.sandwich.as_ref().filter(|_| error.kind() == ErrorKind::NotConverged) {
            Some(_) => Error::new(error.kind(), format!("{error}; {}", sandwich::LIMITS)),
            None => error,
        }
    }

    fn finish(self, run: &mut Run<'_>, mut derived: Derived) -> Result<Summary> {
        if self.fitting.has_scouted {
            // No finer grids fit, so these are solved in full.
            derived = self.uncounted::<Dd>(run, &derived.sizes(), true)?;
        }
        let scri = self.fitting.scri()?;
        obstacle(&scri)
            .into_iter()
            .filter(|_| obstacle(&self.fitting.scri).is_none())
            .for_each(|reason| run.journal.warn(reason));
        results::write(
            run,
            &self.fitting.data,
            (derived, scri),
            &self.fitting.fit.wanted,
            self.fitting.orbit.as_ref(),
        )
    }
}
