//! The latest unknowns of each patch, from which the next solve starts, and the checkpoint that holds them.

use crate::elliptic::{System, Unknown};
use crate::error::Result;
use crate::grid::{Grid, resample};
use crate::real::threads::share_pieces;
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
    /// `first` is the number of the system's first patch, here and below.
    pub fn keep<T: Real>(&mut self, system: &System<T>, first: usize, x: &[T]) {
        for (patch, grid) in system.grids().enumerate() {
            for (number, unknown) in system.unknowns().iter().enumerate() {
                let values = Buffer::mapped(&x[system.block(patch, number)], T::widen);
                self.state[first + patch].insert(unknown.name.into(), (grid.clone(), values));
            }
        }
    }

    /// Collective: an unknown of a patch on another grid, if it is there and has its sign.
    fn on<T: Real>(&self, patch: usize, unknown: Unknown, grid: &Grid) -> Option<Buffer<T>> {
        let (from, values) = self.state[patch].get(unknown.name)?;
        let values = resample(&Buffer::mapped(values, T::narrow), from, grid.size, FULL_BAND);
        let is_bad = |value: &T| !value.lead().is_finite() || (unknown.is_positive() && value.lead() <= 0.0);
        (!grid.team.all_any(values.iter().any(is_bad))).then_some(values)
    }

    /// Collective: all unknowns of a system, if they are there.
    pub fn start<T: Real>(&self, system: &System<T>, first: usize) -> Option<Buffer<T>> {
        let mut x = Buffer::blank(system.entries());
        for (patch, grid) in system.grids().enumerate() {
            for (number, &unknown) in system.unknowns().iter().enumerate() {
                let values = self.on::<T>(first + patch, unknown, grid)?;
                share_pieces(&mut x[system.block(patch, number)], |points, piece| {
                    piece.copy_from_slice(&values[points])
                });
            }
        }
        Some(x)
    }

    /// Drops the unknowns of one system.
    pub fn drop_unknowns<T: Real>(&mut self, system: &System<T>, first: usize) {
        for patch in &mut self.state[first..][..system.grids().count()] {
            patch.retain(|name, _| system.unknowns().iter().all(|unknown| unknown.name != name));
        }
    }

    /// Drops all, so that the next solves begin from their guesses.
    pub fn forget(&mut self) {
        self.state.iter_mut().for_each(|patch| patch.clear());
    }

    /// The grid of a patch's φ.
    pub fn grid(&self, patch: usize) -> Option<&Grid> {
        self.state[patch].get(checkpoint::PHI).map(|(grid, _)| grid)
    }

    /// Collective.
    pub fn save(&mut self, team: &Team) -> Result<()> {
        let saved = checkpoint::write(team, &self.checkpoint, &self.provenance, &self.state);
        self.last_saved = Instant::now();
        saved
    }
}
