//! Iterates one system on some patches: logs each step, writes checkpoints, obeys signals.

use super::run::Run;
use super::unknowns::Unknowns;
use crate::atlas::Overlaps;
use crate::elliptic::{self, Equation, Outcome, Plan, Step, System, Watcher};
use crate::error::Result;
use crate::geometry::Charted;
use crate::real::{Buffer, Real};
use crate::spectral::GridSize;

/// How far one solve is taken.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The relative error of the unknowns.
    pub target: f64,
    /// That of a linear system, whose unknowns are not divided by ω later.
    pub linear_target: f64,
    /// Of a nonlinear system, within what the user allows.
    pub most_steps: usize,
    /// Whether the default guess is tried after a given one has led nowhere.
    pub may_start_afresh: bool,
}

impl Effort {
    pub fn to(target: f64) -> Self {
        Self { target, linear_target: target, most_steps: usize::MAX, may_start_afresh: true }
    }
}

/// The sizes of all patches, for a message.
pub fn listed(sizes: impl IntoIterator<Item = GridSize>) -> String {
    sizes.into_iter().map(|size| size.to_string()).collect::<Vec<_>>().join("+")
}

/// Patches that are solved together, with their unknowns: all of a ball's, or one region of a slab.
pub struct Patches<'p, T> {
    pub run: &'p Run<'p>,
    pub all: Vec<&'p dyn Charted<T>>,
    /// How they overlap, unless there is only one.
    pub atlas: Option<&'p dyn Overlaps>,
    /// The number of the first.
    pub first: usize,
    /// That of their region, if a slab has several.
    pub region: Option<usize>,
    pub unknowns: Unknowns,
}

impl<T: Real> Patches<'_, T> {
    /// Collective: with the equation of each patch, which is given with its number.
    pub fn system(
        &self,
        equation: impl Fn(usize, &dyn Charted<T>) -> Result<Equation<T>>,
    ) -> Result<System<T>> {
        let _phase = self.run.journal.phase("geometry")?;
        let equations = self.all.iter().enumerate().map(|(number, &patch)| equation(number, patch));
        Ok(System::new(self.atlas, equations.collect::<Result<_>>()?))
    }

    /// The steps of a linear system count towards no limit.
    fn improve(&mut self, system: &System<T>, x: &mut [T], effort: Effort) -> Result<Outcome> {
        let options = self.run.options;
        let (target, most_steps) = if system.is_linear() {
            (effort.linear_target, options.patience())
        } else {
            (effort.target, effort.most_steps.min(self.run.steps_left()))
        };
        let plan = Plan { method: options.method, relaxation: options.relaxation, target, most_steps };
        let outcome = elliptic::solve(system, x, &plan, self)?;
        self.unknowns.keep(system, self.first, x);
        self.run.safe_point(&self.unknowns)?;
        Ok(outcome)
    }

    /// Collective: solves a system, from the unknowns if they are there. Otherwise `default_guess` gives those
    /// of a patch one after another, and those that it leaves out are 0.
    pub fn iterate(
        &mut self,
        system: &System<T>,
        effort: Effort,
        default_guess: impl Fn(&dyn Charted<T>) -> Vec<Buffer<T>>,
    ) -> Result<(Buffer<T>, Outcome)> {
        let journal = self.run.journal;
        let _phase = journal.phase("solve")?;
        if let Some(mut x) = self.unknowns.take(system, self.first) {
            match self.improve(system, &mut x, effort) {
                Err(error) if effort.may_start_afresh && self.run.may_retry(&error) => {
                    journal.note(format_args!("{error}, so once more from the default guess"));
                }
                outcome => return Ok((x, outcome?)),
            }
        }
        let mut x = Buffer::zeros(system.entries());
        for (patch, &charted) in self.all.iter().enumerate() {
            for (number, values) in default_guess(charted).iter().enumerate() {
                x[system.block(patch, number)].copy_from_slice(values);
            }
        }
        let outcome = self.improve(system, &mut x, effort)?;
        Ok((x, outcome))
    }
}

impl<U> Watcher for Patches<'_, U> {
    fn wants_halt(&self) -> bool {
        self.run.wants_halt()
    }

    fn stepped<T: Real>(&mut self, system: &System<T>, x: &[T], steps: &[Step], progress: f64) -> Result<()> {
        let (run, Step { residual, update, applications }) = (self.run, steps[steps.len() - 1]);
        let mut place = listed(system.grids().map(|grid| grid.size));
        if system.is_linear() {
            place = format!("{place} {}", system.unknowns()[0].name.split('_').next().unwrap_or_default());
        } else {
            run.steps_in_all.set(run.steps_in_all.get() + 1);
            if let Some(region) = self.region {
                place = format!("{place} region {region}");
            }
        }
        let work =
            if applications > 0 { format!(", {applications} operator applications") } else { String::new() };
        let step = steps.len();
        run.journal
            .note(format_args!("{place} step {step}: residual {residual:.1e}, update {update:.1e}{work}"));
        run.journal.show_progress(progress);

        if run.is_checkpoint_due() || run.wants_halt() {
            self.unknowns.keep(system, self.first, x);
            run.safe_point(&self.unknowns)?;
            // The solve may yet finish, so a checkpoint that fails does not end it.
            if let Err(error) = run.save(&self.unknowns) {
                run.journal.warn(format!("no checkpoint was written: {error}"));
            }
        }
        Ok(())
    }
}
