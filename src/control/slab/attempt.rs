//! The solution of all regions on their grids, and how good it is.

use super::region::{Piece, Region};
use crate::control::shape::Judged;
use crate::error::Result;
use crate::grid::Grid;
use crate::layout::slab::{FreeData, Survey, check_on_grid};
use crate::measure::accuracy::Solved;
use crate::measure::accuracy::{Estimate, Trace, axes_to_refine};
use crate::real::Real;
use crate::solve::{Run, Unknowns};
use crate::spectral::{Axis, GridSize};
use crate::store::result::PatchData;
use std::ops::Range;

pub struct Attempt {
    /// For each patch. Each region must meet the tolerance by itself, and its patches share its size.
    pub pieces: Vec<Piece>,
    pub whole: Solved,
    pub unknowns: Unknowns,
}

impl Attempt {
    /// Collective: with a size for each of the survey's groups.
    pub fn solve<T: Real>(
        run: &Run<'_>,
        data: &FreeData,
        survey: &Survey,
        sizes: &[GridSize],
        guess: &Unknowns,
    ) -> Result<Self> {
        let grid = Grid::new(GridSize::largest(sizes), run.comm);
        run.journal.phase("checks").and_then(|_phase| check_on_grid(data, &grid, false))?;
        let (sizes, mut this) = (
            survey.sizes(sizes),
            Self { pieces: Vec::new(), whole: Solved::default(), unknowns: guess.clone() },
        );
        for number in 0..survey.regions() {
            let region = Region { run, data, survey, number };
            let (pieces, solved, unknowns) =
                region.solve::<T>(&sizes[survey.patches_of(number)], this.unknowns)?;
            this.unknowns = unknowns;
            this.pieces.extend(pieces);
            this.whole.include(solved);
        }
        this.whole.check_finite()?;
        this.whole.estimate = this.absolute();
        Ok(this)
    }

    /// Those that have E, or all if none has.
    pub fn judged(&self) -> impl Iterator<Item = &Piece> {
        let is_anywhere = self.pieces.iter().any(|piece| piece.data.has_weyl());
        self.pieces.iter().filter(move |piece| piece.data.has_weyl() == is_anywhere)
    }

    fn absolute(&self) -> Estimate {
        self.judged().fold(Estimate::default(), |worst, piece| worst.worst(piece.estimate))
    }

    /// The patch with the largest relative error.
    pub fn worst_patch(&self) -> usize {
        let error = |patch: usize| self.pieces[patch].estimate.relative().total();
        (0..self.pieces.len()).max_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or(0)
    }

    /// The largest relative error of each kind in some patches.
    pub fn relative_parts(&self, patches: Range<usize>) -> Estimate {
        self.pieces[patches]
            .iter()
            .map(|piece| piece.estimate.relative())
            .fold(Estimate::default(), Estimate::worst)
    }

    /// Those that any of some patches needs refined.
    pub fn open_axes(&self, patches: Range<usize>, tolerance: f64) -> Vec<Axis> {
        let pieces = &self.pieces[patches];
        let is_open =
            |axis: &Axis| pieces.iter().any(|piece| axes_to_refine(piece.estimate, tolerance).contains(axis));
        Axis::ALL.into_iter().filter(is_open).collect()
    }
}

impl Judged for Attempt {
    fn relative_error(&self) -> f64 {
        self.pieces[self.worst_patch()].estimate.relative().total()
    }

    fn traces(&self) -> Vec<Trace> {
        let trace = |piece: &Piece| Trace {
            grid: piece.data.grid.clone(),
            blend: blend(&piece.data),
            estimate: piece.estimate,
        };
        self.pieces.iter().map(trace).collect()
    }

    fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    fn compare(&mut self, coarser: &[Trace]) {
        for (patch, (own, coarser)) in self.traces().iter().zip(coarser).enumerate() {
            self.pieces[patch].estimate = own.confirmed(coarser, |_| 1.0, 0.0);
        }
        self.whole.estimate = self.absolute();
    }
}

/// The components of E and B, or else Ω, in one field. Uneven weights keep them from cancelling.
fn blend(patch: &PatchData) -> Vec<f64> {
    const WEIGHTS: [f64; 7] = [0.31, 0.53, -0.47, -0.5, 0.43, -0.14, 0.37];
    let is_judged = |name: &str| {
        if patch.has_weyl() { name.starts_with("E_") || name.starts_with("B_") } else { name == "Omega" }
    };
    let mut blend = vec![0.0; patch.grid.points()];
    for ((_, field), weight) in
        patch.fields.iter().filter(|(name, _)| is_judged(name)).zip(WEIGHTS.iter().cycle())
    {
        blend
            .iter_mut()
            .zip(field.iter().flat_map(|field| field.iter()))
            .for_each(|(sum, value)| *sum += weight * value);
    }
    blend
}
