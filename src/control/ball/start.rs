//! What a ball takes from `--start`.

use super::fit::Fit;
use super::grids;
use super::recut::recut;
use super::targets::Target;
use crate::atlas::Ball;
use crate::control::start::{TOO_FAR, is_plausible};
use crate::error::Result;
use crate::layout::ball::Symmetry;
use crate::physics::holes::Parameters;
use crate::solve::{Run, Unknowns};
use crate::store::{Provenance, checkpoint};
use nalgebra::DVector;

/// A neighbouring problem lends the steps of its fit if none is larger than this,
const NEAR: f64 = 0.1;
/// and they then leave about this misfit.
const LEFT: f64 = 1e-4;

impl Fit {
    /// The steps that a file's fit has taken, if it had the same targets.
    fn steps_of(&self, provenance: &Provenance) -> Option<DVector<f64>> {
        let steps: Option<Vec<f64>> =
            self.targets.iter().map(|target| provenance.fit.get(&target.key()).copied()).collect();
        steps.filter(|steps| steps.len() == provenance.fit.len()).map(DVector::from_vec)
    }

    /// Goes on from where a fit of this very problem has been.
    fn resume(&mut self, ball: &Ball, parameters: &[Parameters], steps: Option<DVector<f64>>) -> Result<()> {
        let (mut holes, mut orbit) = (self.data.holes.clone(), self.data.orbit);
        if let Some(steps) = steps {
            self.targets
                .iter()
                .zip(&steps)
                .for_each(|(target, &step)| target.turn(&mut holes, &mut orbit, step));
            self.broyden.position = steps;
        }
        holes.iter_mut().zip(parameters).for_each(|(hole, &stored)| hole.parameters = stored);
        self.data.ball.patches.clone_from(&ball.patches);
        self.data = self.data.with(holes, orbit)?;
        (self.expected, self.is_surveyed) = (0.0, true);
        Ok(())
    }

    /// Collective: the unknowns of `--start` if they are of use, and whether they are of this very problem.
    pub fn start(&mut self, run: &Run<'_>, symmetry: Symmetry) -> Result<(Unknowns, bool)> {
        let none = Unknowns::none(run.problem, self.data.ball.patches.len());
        let Some(path) = &run.options.start else { return Ok((none, false)) };
        let (state, provenance) = checkpoint::read(run.comm, path)?;
        let unused = |reason: &str| {
            run.journal.warn(format!("{} {reason}, so it is not used", path.display()));
            Ok((none.clone(), false))
        };
        let (stored, parameters) = match &provenance.ball {
            Some((ball, parameters)) if ball.holes.len() == self.data.holes.len() => (ball, parameters),
            _ => return unused("holds a slab or another number of holes"),
        };
        let state = recut(state, stored, &self.data.ball);
        let (steps, boundaries) = (self.steps_of(&provenance), stored.holes.iter().map(|hole| hole.1));
        let is_alike = boundaries.eq(self.data.holes.iter().map(|hole| hole.boundary));
        if is_alike && provenance.problem == none.provenance.problem && (self.is_surveyed || steps.is_some())
        {
            self.resume(stored, parameters, steps)?;
            return Ok((Unknowns { state, ..none }, true));
        }
        for (chart, part) in self.data.patches(&grids::first(&self.data.ball, symmetry)).iter().zip(&state) {
            if part.get(checkpoint::PHI).is_some_and(|phi| !is_plausible(chart, phi)) {
                return unused(TOO_FAR);
            }
        }
        // The same targets are met in the end, but a step must not break a symmetry, nor change a survey.
        let may_follow =
            is_alike && symmetry == Symmetry::None && !self.targets.contains(&Target::RadialVelocity);
        if let Some(steps) = steps
            && may_follow
            && self.expected > 0.0
            && steps.amax() < NEAR
            && self.advance(&steps).is_ok()
        {
            run.journal.note(format_args!("the fit begins with the corrections that the start needed"));
            self.expected = LEFT;
        }
        Ok((Unknowns { state, ..none }, false))
    }
}
