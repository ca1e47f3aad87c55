//! Solves a ball on one set of grids after another, and fits its holes and its orbit on the way.

use super::derived::Derived;
use super::gauge;
use super::grids;
use super::grids::points;
use super::holes::{Fit, Misfits, Neighbour, Orbiting, adjust};
use super::inspection::Inspection;
use crate::control::shape::Judged;
use crate::error::{ErrorKind, Result};
use crate::layout::ball::{FreeData, Symmetry, obstacle};
use crate::measure;
use crate::measure::accuracy::Estimate;
use crate::real::{Real, max_abs};
use crate::schema::{Method, Scri};
use crate::solve::ball::{Solution, target, target_within};
use crate::solve::progress::Effort;
use crate::solve::state::Run;
use crate::spectral::GridSize;

/// A coarse grid that takes more steps than this is of no use as a start.
const COARSE_STEPS: usize = 25;
const COARSE_TARGET: f64 = 1e-9;
/// The masses need be no better while the allowance for the slice's expansion is found.
const ROUGH_GOAL: f64 = 1e-4;
/// From this misfit or step on, the holes are fitted by themselves.
const FAR: f64 = 1e-2;
/// The Bondi charges of a grid with a larger error are no guide.
const TRUSTED: f64 = 0.3;
/// The errors of the Bondi charges and of the horizons' masses, over that of the Weyl tensor, at most as a rule.
const OF_CHARGES: f64 = 1e-4;
const OF_MASSES: f64 = 1e-7;
/// The share of the error on scri's own shell that counts at the holes.
const FROM_AFAR: f64 = 1e-2;
/// The part of the tolerance that a linear system may leave in its unknowns.
const LINEAR_SHARE: f64 = 1e-6;
/// One patch costs little, and is solved for this part of the tolerance.
const LONE_SHARE: f64 = 1e-3;
/// No looser tolerance loosens the iteration.
const LOOSEST: f64 = 1e-5;
/// The first grids of a pair miss any smaller tolerance, and float64 is enough to tell by how much.
const SCOUTED: f64 = 1e-4;
/// The solves in the working precision that the fit may take on one grid.
const MOST_ROUNDS: usize = 8;

pub struct Fitting {
    pub data: FreeData,
    pub symmetry: Symmetry,
    pub fit: Fit,
    pub orbit: Option<Orbiting>,
    neighbour: Option<Neighbour>,
    /// The orbit's misfits on the last grid, which was not the final one.
    pending: Option<Vec<f64>>,
    /// As first surveyed.
    pub scri: Vec<Scri>,
    /// Whether `--start` has brought throats that are past the search for the expansion's allowance.
    is_resumed: bool,
    is_prepared: bool,
    /// What the last grids may have left in the masses, if there were any.
    last_error: Option<f64>,
    /// Whether those were solved in float64, though the run is in extended precision.
    pub has_scouted: bool,
}

/// What a fit in float64 aims at.
fn goal(run: &Run<'_>) -> f64 {
    (run.options.tolerance / 30.0).max(2e-13)
}

impl Fitting {
    /// `is_resumed` says that `--start` has brought this very problem's throats.
    pub fn new(inspection: Inspection, is_resumed: bool) -> Self {
        let Inspection { data, symmetry, scri, wanted, placement, neighbour, .. } = inspection;
        let (mut fit, orbit) =
            (Fit::new(wanted, &data), placement.map(|placement| Orbiting::new(placement, &data)));
        fit.left *= f64::from(!is_resumed);
        Self {
            data,
            symmetry,
            fit,
            orbit,
            neighbour,
            pending: None,
            scri,
            is_resumed,
            is_prepared: false,
            last_error: None,
            has_scouted: false,
        }
    }

    /// Collective: the solution on the next grids, with the holes as right as these can tell.
    pub fn attempt<T: Real>(&mut self, run: &mut Run<'_>, sizes: &[GridSize]) -> Result<Derived> {
        if !self.is_prepared {
            self.prepare(run, sizes)?;
            self.is_prepared = true;
        }
        let is_scout = self.last_error.is_none()
            && run.options.grid.fixed(run.problem).is_none()
            && sizes.len() > 1
            && points(sizes) <= 2 * points(&grids::first(&self.data.ball, self.symmetry));
        let is_scout = is_scout && T::EXTENDED && run.options.tolerance < SCOUTED;
        let scouted = if is_scout { self.scout(run, sizes)? } else { None };
        self.has_scouted = scouted.is_some();
        let mut derived = scouted.map_or_else(|| self.fitted::<T>(run, sizes), Ok)?;
        // A first attempt is checked against a companion, which has its very parameters.
        if !self.has_scouted {
            derived.travelled =
                std::mem::take(&mut self.fit.travelled) * f64::from(self.last_error.is_some());
        }
        let errors: Vec<f64> = derived.estimates().into_iter().map(Estimate::total).collect();
        let at_holes = max_abs(&errors[self.data.ball.patch_of_hole(0)..]);
        self.last_error = Some(OF_MASSES * at_holes.max(FROM_AFAR * errors[0]));
        Ok(derived)
    }

    /// Makes the latest φ a float64 solution on grids of half the size, unless it is finer already.
    fn start_coarse(&mut self, run: &mut Run<'_>, sizes: &[GridSize], least: &[GridSize]) -> Result<()> {
        let coarse = grids::halved(&self.data.ball, sizes, least);
        let earlier: usize =
            (0..sizes.len()).filter_map(|patch| run.latest.grid(patch)).map(|grid| grid.size.points()).sum();
        let needs_fit = !self.is_resumed && !self.fit.wanted.is_empty();
        if 2 * points(&coarse) > points(sizes) || (points(&coarse) < 2 * earlier && !needs_fit) {
            return Ok(());
        }
        self.start_coarse(run, &coarse, least)?;
        let effort = Effort { most_steps: COARSE_STEPS, ..Effort::to(COARSE_TARGET) };
        let outcome = match self.fit.wanted.is_empty() {
            true => Solution::<f64>::new(run, &self.data, &coarse, effort).map(drop),
            false => adjust(run, &mut self.fit, &mut self.data, &coarse, 10.0 * goal(run)),
        };
        match outcome {
            Err(error) if error.kind() == ErrorKind::NotConverged && run.allowance() > 0 => Ok(()),
            other => other,
        }
    }

    /// All that comes before the first grids. The allowance is found on the same ones for any `--grid`.
    fn prepare(&mut self, run: &mut Run<'_>, sizes: &[GridSize]) -> Result<()> {
        let (journal, least) = (run.journal, grids::coarsest(&self.data.ball, self.symmetry));
        let _phase = journal.phase("coarse_grids")?;
        if let Some(orbit) =
            self.orbit.as_ref().filter(|_| !self.is_resumed && self.data.given.sandwich.is_none())
        {
            adjust(run, &mut self.fit, &mut self.data, &least, ROUGH_GOAL)?;
            orbit.cancel_expansion(run, &mut self.data, &least)?;
        }
        run.latest.provenance.is_provisional = false;
        self.follow_neighbour(run);
        if run.options.method == Method::Newton { self.start_coarse(run, sizes, &least) } else { Ok(()) }
    }

    /// Makes the corrections that the problem of `--start` needed, if the patches then fit.
    fn follow_neighbour(&mut self, run: &Run<'_>) {
        let Some(Neighbour { mut throats, orbit: steps }) = self.neighbour.take() else { return };
        throats.iter_mut().zip(&self.data.throats).for_each(|(new, own)| new.momentum = own.momentum);
        // A cure may have changed which parameter is fitted.
        let Some(mut data) = self.data.with(throats).ok().filter(|_| !self.fit.is_cured) else { return };
        // Without a Bondi momentum, nothing would check those steps.
        let is_checked = self.scri.len() == 1 && obstacle(&self.scri).is_none() && data.is_given_flat();
        if self.orbit.iter().filter(|_| is_checked).all(|orbit| orbit.take_steps(&mut data, &steps).is_ok()) {
            run.journal.note(format_args!("the fit begins with the corrections that the start needed"));
            (self.data, self.fit.left) = (data, ROUGH_GOAL);
        }
    }

    /// As the present throats have it.
    pub fn scri(&self) -> Result<Vec<Scri>> {
        if self.scri.len() == 1 || self.fit.wanted.is_empty() {
            return Ok(self.scri.clone());
        }
        self.data.check_falloff().map(|()| self.data.survey())
    }

    /// Collective: with the present parameters. Only one that `is_whole` can be written.
    pub fn derive<T: Real>(&self, run: &mut Run<'_>, sizes: &[GridSize], is_whole: bool) -> Result<Derived> {
        let mut effort = Effort::to(target::<T>(&self.data, sizes));
        if run.options.grid.fixed(run.problem).is_none() {
            // An automatic grid holds no digits far past the tolerance.
            let tolerance = run.options.tolerance.min(LOOSEST);
            let accuracy = if sizes.len() == 1 { LONE_SHARE * tolerance } else { tolerance };
            effort.target = effort.target.max(target_within::<T>(&self.data, sizes, accuracy));
            effort.linear_target = effort.target.max(LINEAR_SHARE * tolerance);
        }
        let solution = Solution::<T>::new(run, &self.data, sizes, effort)?;
        // A fit moves an inner scri, and so may change its shear.
        Derived::new(run, solution, [obstacle(&self.scri()?).is_none(), is_whole])
    }

    /// Collective: those of the masses and the spins, unless a horizon is lost.
    fn misfits(&mut self, run: &Run<'_>, derived: &Derived, tolerance: f64) -> Result<Option<Misfits>> {
        let _phase = run.journal.phase("horizons")?;
        let misfits = self.fit.misfits(&self.data, &derived.slice, tolerance).ok();
        if let Some(misfits) = misfits.as_ref().filter(|misfits| misfits.worst > 10.0 * goal(run)) {
            run.journal.note(format_args!("the masses are off by {:.1e}", misfits.worst));
        }
        Ok(misfits)
    }

    /// Collective: the same on a resolved grid, if they miss the tolerance.
    fn holes_off(&mut self, run: &Run<'_>, derived: &Derived) -> Result<Option<Misfits>> {
        if derived.relative_error() > run.options.tolerance {
            return Ok(None);
        }
        Ok(self.misfits(run, derived, goal(run))?.filter(|misfits| misfits.worst > 10.0 * goal(run)))
    }

    /// Collective: takes a step if the orbit is further off than this grid can tell, and returns its size.
    fn corrects_orbit(&mut self, run: &Run<'_>, derived: &Derived) -> Result<Option<f64>> {
        let error = derived.relative_error();
        let Some(orbit) = self.orbit.as_mut().filter(|_| error < TRUSTED) else { return Ok(None) };
        let komar =
            self.data.given.sandwich.as_ref().map(|_| gauge::komar_mass(&self.data, &derived.patches));
        let Some(misfits) = orbit.misfits(measure::ball::bondi(&self.data, &derived.patches[0]), komar)
        else {
            return Ok(None);
        };
        let worst = max_abs(&misfits);
        run.journal.note(format_args!("the orbit is off by {worst:.1e}"));
        orbit.fitter.learn(&misfits);
        if worst <= (10.0 * goal(run)).max(OF_CHARGES * error) || orbit.fitter.has_stalled() {
            self.pending = Some(misfits);
            return Ok(None);
        }
        orbit.advance(&mut self.data, &misfits).map(Some)
    }

    /// Collective: solves in float64, and fits the holes and the orbit in the same rounds. It is `None` if that
    /// precision cannot tell how far these grids are from the tolerance.
    fn scout(&mut self, run: &mut Run<'_>, sizes: &[GridSize]) -> Result<Option<Derived>> {
        let (goal, mut needs_rounds) = (goal(run), self.fit.left > ROUGH_GOAL);
        self.orbit.iter_mut().for_each(|orbit| orbit.fitter.begin());
        let mut holes_lead = false;
        for round in 1.. {
            if needs_rounds {
                adjust(run, &mut self.fit, &mut self.data, sizes, goal.max(ROUGH_GOAL))?;
            }
            let derived = self.derive::<f64>(run, sizes, false)?;
            if derived.relative_error() <= SCOUTED.max(30.0 * derived.relative().rounding) {
                return Ok(None);
            }
            self.fit.travelled = 0.0;
            let misfits = self.misfits(run, &derived, goal.max(derived.slice_error))?;
            let step = self.corrects_orbit(run, &derived)?;
            let worst = misfits.as_ref().map_or(1.0, |misfits| misfits.worst);
            needs_rounds = worst.max(step.unwrap_or(0.0)) > FAR;
            match misfits {
                Some(misfits) if worst > goal => self.fit.nudge(&mut self.data, &misfits, holes_lead)?,
                _ => self.fit.left = worst,
            }
            // A step of the holes moves the orbit's misfits by a part of its size.
            let upsets_orbit =
                self.orbit.is_some() && worst > (30.0 * goal).max(OF_CHARGES * derived.relative_error());
            if (step.is_none() && !upsets_orbit) || round == MOST_ROUNDS {
                if self.fit.left > 5.0 * goal {
                    adjust(run, &mut self.fit, &mut self.data, sizes, goal)?;
                }
                return Ok(Some(derived));
            }
            self.pending = None;
            // Each fitter learns only from a change that is mostly that of its own step.
            let step = step.unwrap_or(0.0);
            holes_lead = !needs_rounds && worst > goal.max(10.0 * step);
            self.orbit.iter_mut().filter(|_| worst > step).for_each(|orbit| orbit.fitter.begin());
        }
        unreachable!("the last round returns")
    }

    /// Collective: fits in float64, and then checks the fit on the solution itself.
    fn fitted<T: Real>(&mut self, run: &mut Run<'_>, sizes: &[GridSize]) -> Result<Derived> {
        let mut needs_rounds = self.last_error.is_none_or(|error| error + self.fit.left > 10.0 * goal(run));
        if let Some(orbit) = &mut self.orbit {
            self.fit.travelled +=
                self.pending.take().map_or(Ok(0.0), |misfits| orbit.advance(&mut self.data, &misfits))?;
            orbit.fitter.begin();
        }
        for _ in 1..MOST_ROUNDS {
            if needs_rounds {
                adjust(run, &mut self.fit, &mut self.data, sizes, goal(run))?;
            }
            let derived = self.derive::<T>(run, sizes, true)?;
            // Both are measured before either step moves the data.
            let of_holes = self.holes_off(run, &derived)?;
            let step = self.corrects_orbit(run, &derived)?;
            if let Some(misfits) = &of_holes {
                self.fit.advance(&mut self.data, misfits)?;
            } else if step.is_none() {
                return Ok(derived);
            }
            needs_rounds = step.is_some_and(|step| step > 10.0 * run.options.tolerance);
            self.fit.travelled += step.unwrap_or(0.0);
        }
        self.derive::<T>(run, sizes, true)
    }
}
