//! Follows an iteration: logs each step, writes checkpoints, obeys signals.

use super::state::Run;
use crate::elliptic;
use crate::elliptic::{Outcome, Plan, Step, System, Watcher};
use crate::error::{Error, ErrorKind, Result};
use crate::real::{Buffer, Real};
use crate::spectral::GridSize;
use std::sync::atomic::Ordering;

struct Progress<'a, 'r> {
    run: &'a mut Run<'r>,
    /// The number of the system's first patch.
    first: usize,
}

/// How far one solve is taken.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The relative error of the unknowns.
    pub target: f64,
    /// That of a linear system, whose unknowns are not divided by ω later.
    pub linear_target: f64,
    /// Of a nonlinear system, within what the user allows.
    pub most_steps: usize,
}

impl Effort {
    pub fn to(target: f64) -> Self {
        Self { target, linear_target: target, most_steps: usize::MAX }
    }
}

/// The sizes of all patches, for a message.
pub fn listed(sizes: impl IntoIterator<Item = GridSize>) -> String {
    sizes.into_iter().map(|size| size.to_string()).collect::<Vec<_>>().join("+")
}

impl Run<'_> {
    /// The steps that the next nonlinear solve may take.
    pub fn allowance(&self) -> usize {
        self.options
            .max_iterations
            .map_or(self.options.patience(), |most| most.saturating_sub(self.steps_in_all))
    }

    fn wants_halt(&self) -> bool {
        self.team.all_any(self.options.stop.load(Ordering::Relaxed))
    }

    /// Collective: if a signal has come, saves the latest unknowns and ends the run.
    pub fn safe_point(&mut self) -> Result<()> {
        if !self.wants_halt() {
            return Ok(());
        }
        self.latest.save(self.team)?;
        let message =
            format!("stopped by a signal; resume with --start {}", self.latest.checkpoint.path.display());
        Err(Error::new(ErrorKind::Interrupted, message))
    }

    /// The steps of a linear system count towards no limit.
    fn attempt<T: Real>(
        &mut self,
        system: &System<T>,
        first: usize,
        x: &mut [T],
        effort: Effort,
    ) -> Result<Outcome> {
        let (target, most_steps) = match system.is_linear() {
            true => (effort.linear_target, self.options.patience()),
            false => (effort.target, effort.most_steps.min(self.allowance())),
        };
        let (method, relaxation) = (self.options.method, self.options.relaxation);
        let plan = Plan { method, relaxation, target, most_steps };
        let outcome = elliptic::solve(system, x, &plan, &mut Progress { run: self, first })?;
        self.latest.keep(system, first, x);
        self.safe_point().map(|()| outcome)
    }

    /// Collective: solves a system on the patches from `first` on, and keeps its unknowns as the latest.
    /// It starts from the latest, or else from `guess`, which gives the unknowns of a patch one after
    /// another. Those that it leaves out are 0.
    pub fn iterate<T: Real>(
        &mut self,
        system: &System<T>,
        first: usize,
        effort: Effort,
        guess: impl Fn(usize) -> Vec<Buffer<T>>,
    ) -> Result<(Buffer<T>, Outcome)> {
        let start = self.latest.start(system, first);
        self.latest.drop_unknowns(system, first);
        if let Some(mut x) = start {
            match self.attempt(system, first, &mut x, effort) {
                Err(error) if error.kind() == ErrorKind::NotConverged && self.allowance() > 0 => {
                    self.journal.note(format_args!("{error}, so once more from the default guess"));
                }
                outcome => return Ok((x, outcome?)),
            }
        }
        let mut x = Buffer::zeros(system.entries());
        for patch in 0..system.grids().count() {
            for (number, values) in guess(patch).iter().enumerate() {
                x[system.block(patch, number)].copy_from_slice(values);
            }
        }
        let outcome = self.attempt(system, first, &mut x, effort)?;
        Ok((x, outcome))
    }
}

impl Watcher for Progress<'_, '_> {
    fn wants_halt(&self) -> bool {
        self.run.wants_halt()
    }

    fn stepped<T: Real>(&mut self, system: &System<T>, x: &[T], steps: &[Step], progress: f64) -> Result<()> {
        let (run, Step { residual, update, applications }) = (&mut *self.run, steps[steps.len() - 1]);
        let stem = system.unknowns()[0].name.split('_').next().unwrap_or_default();
        let place = match system.is_linear() {
            true => format!(" {stem}"),
            false if run.latest.state.len() > system.grids().count() => format!(" region {}", self.first),
            false => String::new(),
        };
        let work =
            if applications > 0 { format!(", {applications} operator applications") } else { String::new() };
        let sizes = listed(system.grids().map(|grid| grid.size));
        run.journal.note(format_args!(
            "{sizes}{place} step {}: residual {residual:.1e}, update {update:.1e}{work}",
            steps.len()
        ));
        run.journal.show_progress(progress);

        run.steps_in_all += usize::from(!system.is_linear());
        let is_due =
            run.options.checkpoint_every.is_some_and(|every| run.latest.last_saved.elapsed() >= every);
        if run.team.all_any(is_due) || run.wants_halt() {
            run.latest.keep(system, self.first, x);
            run.safe_point()?;
            // The solve may yet finish, so a checkpoint that fails does not end it.
            if let Err(error) = run.latest.save(run.team) {
                run.journal.warn(format!("no checkpoint was written: {error}"));
            }
        }
        Ok(())
    }
}
