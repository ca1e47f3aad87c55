//! What every solve of a run has at hand: the ranks, the options, the journal, and where checkpoints go.

use super::journal::Journal;
use super::needs::Needs;
use super::options::Options;
use super::resources;
use super::unknowns::Unknowns;
use crate::elliptic;
use crate::error::{Error, ErrorKind, Result};
use crate::problem::Problem;
use crate::runtime::Comm;
use crate::spectral::GridSize;
use crate::spectral::division::Division;
use crate::store::{Destination, checkpoint, prove_writable};
use std::cell::Cell;
use std::path::Path;
use std::sync::atomic::Ordering;
use std::time::Instant;

pub struct Run<'r> {
    pub comm: &'r Comm,
    pub problem: &'r Problem,
    pub options: &'r Options,
    pub journal: &'r Journal,
    pub destination: Destination,
    checkpoint: Destination,
    last_saved: Cell<Instant>,
    /// Of all solves for φ so far.
    pub steps_in_all: Cell<usize>,
    /// Messages and bytes that the ranks had sent before.
    pub sent_before: [u64; 2],
}

impl<'r> Run<'r> {
    /// Collective: checks that the output and its checkpoint can be written, and harm nothing.
    pub fn begin(
        comm: &'r Comm,
        problem: &'r Problem,
        options: &'r Options,
        journal: &'r Journal,
        output: &Path,
    ) -> Result<Self> {
        let (sent_before, _phase) = (comm.all_sent(), journal.phase("checks")?);
        if options.division == Division::Elliptic && problem.ball().is_some() {
            return Err(Error::input(
                "--division elliptic is for a slab, and this is a ball; take recurrence or qr",
            ));
        }
        let destination = Destination::new(output, options.force).with_mesh(options.mesh);
        comm.all_await_root(|| destination.check_spares(problem.files()))?;
        prove_writable(comm, &destination)?;
        let checkpoint = destination.beside("checkpoint.h5");
        if !options.force {
            comm.all_await_root(|| checkpoint::check_replaceable(&checkpoint))?;
        }
        let (last_saved, steps_in_all) = (Cell::new(Instant::now()), Cell::new(0));
        Ok(Self {
            comm,
            problem,
            options,
            journal,
            destination,
            checkpoint,
            last_saved,
            steps_in_all,
            sent_before,
        })
    }

    /// The user's grid, unless it is to be found.
    pub fn fixed_grid(&self) -> Option<GridSize> {
        self.options.grid.fixed(self.problem)
    }

    /// Collective: whether there is room for a grid with these needs.
    pub fn check_room(&self, sizes: &[GridSize], Needs { memory, disk, unknowns }: Needs) -> Result<()> {
        let width = elliptic::matrix_width(self.options.method)?;
        resources::check_system_indices(sizes, unknowns, self.comm.size(), width)?;
        let size = sizes.iter().copied().max_by_key(|size| size.points()).unwrap_or(sizes[0]);
        resources::check_memory(self.comm, size, memory)?;
        self.comm.all_await_root(|| self.destination.check_room(disk)).map(drop)
    }

    /// The steps that the next nonlinear solve may take.
    pub fn steps_left(&self) -> usize {
        match self.options.max_iterations {
            Some(most) => most.saturating_sub(self.steps_in_all.get()),
            None => self.options.patience(),
        }
    }

    /// Whether an iteration has failed, and not merely used up the steps that the user allows.
    pub fn may_retry(&self, error: &Error) -> bool {
        error.kind() == ErrorKind::NotConverged && self.steps_left() > 0
    }

    /// Collective.
    pub(super) fn wants_halt(&self) -> bool {
        self.comm.all_any(self.options.stop.load(Ordering::Relaxed))
    }

    /// Collective.
    pub(super) fn is_checkpoint_due(&self) -> bool {
        let elapsed = self.last_saved.get().elapsed();
        self.comm.all_any(self.options.checkpoint_every.is_some_and(|every| elapsed >= every))
    }

    /// Collective.
    pub(super) fn save(&self, unknowns: &Unknowns) -> Result<()> {
        let saved = checkpoint::write(self.comm, &self.checkpoint, &unknowns.provenance, &unknowns.state);
        self.last_saved.set(Instant::now());
        saved
    }

    /// Collective: if a signal has come, saves the unknowns and ends the run.
    pub fn safe_point(&self, unknowns: &Unknowns) -> Result<()> {
        if !self.wants_halt() {
            return Ok(());
        }
        self.save(unknowns)?;
        let message = format!("stopped by a signal; resume with --start {}", self.checkpoint.path.display());
        Err(Error::new(ErrorKind::Interrupted, message))
    }
}
