//! What the solve of any shape begins with and has at hand.

use super::Options;
use super::journal::Journal;
use super::latest::Latest;
use super::needs::Needs;
use super::resources;
use crate::elliptic;
use crate::error::Result;
use crate::problem::Problem;
use crate::runtime::Team;
use crate::spectral::GridSize;
use crate::store::{Destination, Provenance, checkpoint, prove_writable};
use std::path::Path;
use std::time::Instant;

pub struct Run<'r> {
    pub team: &'r Team,
    pub problem: &'r Problem,
    pub options: &'r Options,
    pub journal: &'r Journal,
    pub destination: Destination,
    pub latest: Latest,
    /// Of all solves for φ so far.
    pub steps_in_all: usize,
    /// Messages and bytes that the team had sent before.
    pub sent_before: [u64; 2],
}

impl<'r> Run<'r> {
    /// Collective: checks that the output and its checkpoint can be written, and harm nothing.
    pub fn begin(
        team: &'r Team,
        problem: &'r Problem,
        options: &'r Options,
        journal: &'r Journal,
        output: &Path,
    ) -> Result<Self> {
        let (sent_before, _phase) = (team.all_sent(), journal.phase("checks")?);
        let destination = Destination::new(output, options.force).with_mesh(options.mesh);
        team.all_await_root(|| destination.check_spares(problem.files()))?;
        prove_writable(team, &destination)?;
        let checkpoint = destination.beside("checkpoint.h5");
        team.all_await_root(
            || if options.force { Ok(()) } else { checkpoint::check_replaceable(&checkpoint) },
        )?;
        let latest = Latest {
            state: Vec::new(),
            provenance: Provenance::of(problem),
            checkpoint,
            last_saved: Instant::now(),
        };
        Ok(Self { team, problem, options, journal, destination, latest, steps_in_all: 0, sent_before })
    }

    /// Collective: whether there is room for a grid with these needs.
    pub fn check_room(&self, sizes: &[GridSize], Needs { memory, disk, unknowns }: Needs) -> Result<()> {
        let width = elliptic::matrix_width(self.options.method)?;
        resources::check_system_indices(sizes, unknowns, self.team.size(), width)?;
        let size = sizes.iter().copied().max_by_key(|size| size.points()).unwrap_or(sizes[0]);
        resources::check_memory(self.team, size, memory)?;
        self.team.all_await_root(|| self.destination.check_room(disk)).map(drop)
    }

    pub fn note_idle_ranks(&self, nu: usize) {
        let ranks = self.team.size();
        if ranks > nu {
            self.journal
                .note(format_args!("{} of the {ranks} ranks have no rows, since nu is {nu}", ranks - nu));
        }
    }
}
