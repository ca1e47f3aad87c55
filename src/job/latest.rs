//! The latest φ of each patch, from which the next solve starts, and the checkpoint that holds it.

use crate::error::Result;
use crate::grid::{Grid, resample};
use crate::real::{Buffer, Real};
use crate::runtime::Team;
use crate::spectral::FULL_BAND;
use crate::store::checkpoint;
use crate::store::checkpoint::State;
use crate::store::{Destination, Provenance};
use std::time::Instant;

pub struct Latest {
    pub state: State,
    /// What is being solved.
    pub provenance: Provenance,
    pub checkpoint: Destination,
    pub last_saved: Instant,
}

impl Latest {
    pub fn keep<T: Real>(&mut self, patch: usize, grid: &Grid, phi: &[T]) {
        self.state[patch] = Some((grid.clone(), Buffer::mapped(phi, T::widen)));
    }

    /// Collective: the φ of a patch on another grid, if there is one and it is positive there.
    pub fn on<T: Real>(&self, patch: usize, grid: &Grid) -> Option<Buffer<T>> {
        let (from, phi) = self.state[patch].as_ref()?;
        let phi = resample(&Buffer::mapped(phi, T::narrow), from, grid.size, FULL_BAND);
        (!grid.team.all_any(phi.iter().any(|value| value.lead() <= 0.0))).then_some(phi)
    }

    /// Collective.
    pub fn save(&mut self, team: &Team) -> Result<()> {
        let saved = checkpoint::write(team, &self.checkpoint, &self.provenance, &self.state);
        self.last_saved = Instant::now();
        saved
    }
}
