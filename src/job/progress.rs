//! Follows an iteration: logs each step, writes checkpoints, obeys signals.

use super::state::Run;
use crate::elliptic;
use crate::elliptic::{Outcome, Plan, Step, System, Watcher};
use crate::error::{Error, ErrorKind, Result};
use crate::real::{Buffer, Real};
use crate::spectral::GridSize;
use std::sync::atomic::Ordering;

/// What an iteration solves for.
#[derive(Clone, Copy)]
enum Unknown {
    /// On the patches from this one on.
    Phi(usize),
    W,
}

struct Progress<'a, 'r> {
    run: &'a mut Run<'r>,
    unknown: Unknown,
}

/// The sizes of all patches, for a message.
pub fn listed(sizes: impl IntoIterator<Item = GridSize>) -> String {
    sizes.into_iter().map(|size| size.to_string()).collect::<Vec<_>>().join("+")
}

impl Run<'_> {
    /// The steps that the next solve for φ may take.
    pub fn allowance(&self) -> usize {
        self.options
            .max_iterations
            .map_or(self.options.patience(), |most| most.saturating_sub(self.steps_in_all))
    }

    fn wants_halt(&self) -> bool {
        self.team.all_any(self.options.stop.load(Ordering::Relaxed))
    }

    /// Collective: if a signal has come, saves the latest φ and ends the run.
    pub fn safe_point(&mut self) -> Result<()> {
        if !self.wants_halt() {
            return Ok(());
        }
        self.latest.save(self.team)?;
        let message =
            format!("stopped by a signal; resume with --start {}", self.latest.checkpoint.path.display());
        Err(Error::new(ErrorKind::Interrupted, message))
    }

    fn plan(&self, target: f64, most_steps: usize) -> Plan {
        Plan { method: self.options.method, relaxation: self.options.relaxation, target, most_steps }
    }

    fn keep<T: Real>(&mut self, system: &System<T>, first: usize, phi: &[T]) {
        system
            .grids()
            .enumerate()
            .for_each(|(patch, grid)| self.latest.keep(first + patch, grid, &phi[system.span(patch)]));
    }

    /// Collective: improves φ on the patches from `first` on, and keeps it as the latest.
    pub fn solve_phi<T: Real>(
        &mut self,
        system: &System<T>,
        first: usize,
        phi: &mut [T],
        target: f64,
        most_steps: usize,
    ) -> Result<Outcome> {
        let plan = self.plan(target, most_steps);
        let outcome =
            elliptic::solve(system, phi, &plan, &mut Progress { run: self, unknown: Unknown::Phi(first) })?;
        self.keep(system, first, phi);
        self.safe_point()?;
        Ok(outcome)
    }

    /// Collective: W, from zero. Its steps count towards no limit.
    pub fn solve_w<T: Real>(&mut self, system: &System<T>, target: f64) -> Result<Buffer<T>> {
        let (plan, mut w) = (self.plan(target, self.options.patience()), Buffer::zeros(system.unknowns()));
        elliptic::solve(system, &mut w, &plan, &mut Progress { run: self, unknown: Unknown::W })?;
        Ok(w)
    }
}

impl Watcher for Progress<'_, '_> {
    fn wants_halt(&self) -> bool {
        self.run.wants_halt()
    }

    fn stepped<T: Real>(&mut self, system: &System<T>, x: &[T], steps: &[Step], progress: f64) -> Result<()> {
        let (run, Step { residual, update, applications }) = (&mut *self.run, steps[steps.len() - 1]);
        let place = match self.unknown {
            Unknown::W => " W".to_owned(),
            Unknown::Phi(first) if run.latest.state.len() > system.grids().count() => {
                format!(" region {first}")
            }
            Unknown::Phi(_) => String::new(),
        };
        let work =
            if applications > 0 { format!(", {applications} operator applications") } else { String::new() };
        let sizes = listed(system.grids().map(|grid| grid.size));
        run.journal.note(format_args!(
            "{sizes}{place} step {}: residual {residual:.1e}, update {update:.1e}{work}",
            steps.len()
        ));
        run.journal.show_progress(progress);
        let Unknown::Phi(first) = self.unknown else { return run.safe_point() };

        run.steps_in_all += 1;
        let is_due =
            run.options.checkpoint_every.is_some_and(|every| run.latest.last_saved.elapsed() >= every);
        if run.team.all_any(is_due) || run.wants_halt() {
            run.keep(system, first, x);
            run.safe_point()?;
            // The solve may yet finish, so a checkpoint that fails does not end it.
            if let Err(error) = run.latest.save(run.team) {
                run.journal.warn(format!("no checkpoint was written: {error}"));
            }
        }
        Ok(())
    }
}
