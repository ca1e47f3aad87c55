//! The unknowns of each patch. They are the guess of a solve, a part of its solution, and all of a checkpoint.

use crate::elliptic::{System, Unknown};
use crate::grid::{Grid, resample};
use crate::problem::Problem;
use crate::real::threads::share_pieces;
use crate::real::{Buffer, Real};
use crate::spectral::FULL_BAND;
use crate::store::Provenance;
use crate::store::checkpoint::{self, State};

#[derive(Clone)]
pub struct Unknowns {
    pub state: State,
    /// What they are the unknowns of.
    pub provenance: Provenance,
}

impl Unknowns {
    /// With these, a solve begins from its default guess.
    pub fn none(problem: &Problem, patches: usize) -> Self {
        Self { state: vec![Default::default(); patches], provenance: Provenance::of(problem) }
    }

    /// `first` is the number of the system's first patch, here and below.
    pub(super) fn keep<T: Real>(&mut self, system: &System<T>, first: usize, x: &[T]) {
        for (patch, grid) in system.grids().enumerate() {
            for (number, unknown) in system.unknowns().iter().enumerate() {
                let values = Buffer::mapped(&x[system.block(patch, number)], T::widen);
                self.state[first + patch].insert(unknown.name.into(), (grid.clone(), values));
            }
        }
    }

    /// Collective: takes out an unknown of a patch, and gives it on another grid if it has its sign there.
    fn take_one<T: Real>(&mut self, patch: usize, unknown: Unknown, grid: &Grid) -> Option<Buffer<T>> {
        let (from, values) = self.state[patch].remove(unknown.name)?;
        let values = resample(&Buffer::mapped(&values, T::narrow), &from, grid.size, FULL_BAND);
        let is_bad = |value: &T| !value.lead().is_finite() || (unknown.is_positive() && value.lead() <= 0.0);
        (!grid.comm.all_any(values.iter().any(is_bad))).then_some(values)
    }

    /// Collective: takes out those of a system, if all are there.
    pub(super) fn take<T: Real>(&mut self, system: &System<T>, first: usize) -> Option<Buffer<T>> {
        let mut x = Buffer::blank(system.entries());
        for (patch, grid) in system.grids().enumerate() {
            for (number, &unknown) in system.unknowns().iter().enumerate() {
                let values = self.take_one::<T>(first + patch, unknown, grid)?;
                share_pieces(&mut x[system.block(patch, number)], |points, piece| {
                    piece.copy_from_slice(&values[points])
                });
            }
        }
        Some(x)
    }

    /// The grid of a patch's φ.
    pub fn grid(&self, patch: usize) -> Option<&Grid> {
        self.state[patch].get(checkpoint::PHI).map(|(grid, _)| grid)
    }
}
