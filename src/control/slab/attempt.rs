//! The solution of all regions on one grid, and how good it is.

use super::region::solve_region;
use crate::control::shape::Judged;
use crate::error::Result;
use crate::grid::Grid;
use crate::layout::slab::{FreeData, Survey, check_on_grid};
use crate::measure::accuracy::Solved;
use crate::measure::accuracy::slab::Hidden;
use crate::measure::accuracy::{Estimate, Trace, axes_to_refine};
use crate::real::Real;
use crate::solve::{Run, Unknowns};
use crate::spectral::{Axis, GridSize};
use crate::store::result::Region;

pub struct Attempt {
    pub grid: Grid,
    pub regions: Vec<Region>,
    pub whole: Solved,
    /// For each region, since each must meet the tolerance by itself.
    pub estimates: Vec<Estimate>,
    pub hidden: Hidden,
    pub unknowns: Unknowns,
}

impl Attempt {
    /// Collective.
    pub fn solve<T: Real>(
        run: &Run<'_>,
        data: &FreeData,
        survey: &Survey,
        size: GridSize,
        guess: &Unknowns,
    ) -> Result<Self> {
        let grid = Grid::new(size, run.comm);
        run.journal.phase("checks").and_then(|_phase| check_on_grid(data, &grid, false))?;
        let mut this = Self {
            grid,
            regions: Vec::new(),
            whole: Solved::default(),
            estimates: Vec::new(),
            hidden: Hidden::default(),
            unknowns: guess.clone(),
        };
        for region in 0..survey.regions() {
            let (fields, solved, hidden, unknowns) =
                solve_region::<T>(run, data, survey, region, size, this.unknowns)?;
            this.unknowns = unknowns;
            this.regions.push(fields);
            this.estimates.push(solved.estimate);
            this.whole.include(solved);
            this.hidden = this.hidden.worst(hidden);
        }
        this.whole.check_finite()?;
        this.whole.estimate = this.absolute();
        Ok(this)
    }

    /// The error of E, unless no region has it.
    fn absolute(&self) -> Estimate {
        let has_weyl = |region: &Region| region.mass_aspect.is_some();
        let is_anywhere = self.regions.iter().any(has_weyl);
        let judged =
            self.regions.iter().zip(&self.estimates).filter(|(region, _)| has_weyl(region) == is_anywhere);
        judged.fold(Estimate::default(), |worst, (_, &estimate)| worst.worst(estimate))
    }

    /// The region with the largest relative error.
    pub fn worst_region(&self) -> usize {
        let error = |region: usize| self.estimates[region].relative().total();
        (0..self.estimates.len()).max_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or(0)
    }

    /// The largest relative error of each kind.
    pub fn relative_parts(&self) -> Estimate {
        self.estimates.iter().map(|estimate| estimate.relative()).fold(Estimate::default(), Estimate::worst)
    }

    /// Those that any region needs refined.
    pub fn open_axes(&self, tolerance: f64) -> Vec<Axis> {
        let is_open = |axis: &Axis| {
            self.estimates.iter().any(|&estimate| axes_to_refine(estimate, tolerance).contains(axis))
        };
        Axis::ALL.into_iter().filter(is_open).collect()
    }
}

impl Judged for Attempt {
    fn relative_error(&self) -> f64 {
        self.estimates[self.worst_region()].relative().total()
    }

    fn traces(&self) -> Vec<Trace> {
        let trace = |(region, &estimate)| Trace {
            grid: self.grid.clone(),
            blend: blend(region, self.grid.points()),
            estimate,
        };
        self.regions.iter().zip(&self.estimates).map(trace).collect()
    }

    fn unknowns(&self) -> &Unknowns {
        &self.unknowns
    }

    fn compare(&mut self, coarser: &[Trace]) {
        for (region, (own, coarser)) in self.traces().iter().zip(coarser).enumerate() {
            self.estimates[region] = own.confirmed(coarser, |_| 1.0, 0.0);
        }
        self.whole.estimate = self.absolute();
    }
}

/// The components of E and B, or else Ω, in one field. Uneven weights keep them from cancelling.
fn blend(region: &Region, points: usize) -> Vec<f64> {
    const WEIGHTS: [f64; 7] = [0.31, 0.53, -0.47, -0.5, 0.43, -0.14, 0.37];
    let is_judged = |name: &str| {
        if region.mass_aspect.is_some() {
            name.starts_with("E_") || name.starts_with("B_")
        } else {
            name == "Omega"
        }
    };
    let mut blend = vec![0.0; points];
    for ((_, field), weight) in
        region.fields.iter().filter(|(name, _)| is_judged(name)).zip(WEIGHTS.iter().cycle())
    {
        blend
            .iter_mut()
            .zip(field.iter().flat_map(|field| field.iter()))
            .for_each(|(sum, value)| *sum += weight * value);
    }
    blend
}
