//! The data that follow from a solution, and how good they are.

use super::surface::Slice;
use crate::atlas::End;
use crate::error::Result;
use crate::layout::ball::Patch;
use crate::measure::accuracy::ball::{
    Floor, LocalSizes, Rates, floors, hidden, of_conformal_factor, of_weyl, rates, tails,
};
use crate::measure::accuracy::{Estimate, Solved, Trace};
use crate::physics::{Fields, NamedField, Rounded, Spectra, blend};
use crate::real::threads::share_pieces;
use crate::real::{Buffer, Real, larger, max_abs};
use crate::schema::Constraints;
use crate::solve::ball::Solution;
use crate::solve::constraints::Part;
use crate::solve::{Run, Unknowns};
use crate::spectral::GridSize;
use crate::store::result::PatchData;

pub struct Derived {
    /// Empty if only the slice was derived, as are the judgements and the rates.
    pub patches: Vec<PatchData>,
    judgements: Vec<Judgement>,
    pub rates: Vec<Rates>,
    /// With the absolute estimate.
    pub whole: Solved,
    pub slice: Slice,
    /// The relative error of Ω, which limits what the slice can tell.
    pub slice_error: f64,
    /// How far a fit has moved the holes' parameters since the last grid.
    pub travelled: f64,
    /// Whether it has all constraints, and so can be written.
    pub is_whole: bool,
    pub unknowns: Unknowns,
    /// For each patch, once a lapse and a shift have been solved for.
    pub gauge: Vec<Estimate>,
}

/// A relative change of the holes' parameters may change the Weyl tensor by this many times as much.
const SENSITIVITY: f64 = 30.0;

/// How good one patch is.
struct Judgement {
    /// Of the Weyl tensor, or of φ where that is left out. Its estimate is relative to `sizes`.
    trace: Trace,
    /// At each point.
    sizes: Vec<f64>,
    /// What makes the estimate an absolute one.
    scale: f64,
}

/// One patch with its fields in the working precision.
struct Unjudged<'d, T> {
    patch: Patch<'d>,
    phi: Buffer<T>,
    gauge: Vec<NamedField>,
    spectra: Spectra,
    fields: Fields<T>,
}

impl<'d, T: Real> Unjudged<'d, T> {
    /// Collective: the largest component of E and B on each sphere, unless they are left out.
    fn spheres(&self) -> Option<(&Patch<'d>, Vec<f64>)> {
        let [_, electric] = self.fields.tensors.as_ref()?;
        Some((
            &self.patch,
            LocalSizes::of_spheres(&self.patch.grid, electric.iter().chain(&self.fields.magnetic)),
        ))
    }
}

fn at_least(estimate: Estimate, truncation: [f64; 3]) -> Estimate {
    estimate.worst(Estimate { truncation, ..Estimate::default() })
}

/// Collective. The scale of the judgement is only its least value. Unless `is_whole`, there are no constraints.
fn judge<T: Real>(
    patch: &Patch<'_>,
    (phi, spectra): (&[T], &Spectra),
    fields: Fields<T>,
    (floor, is_whole): (&Floor, bool),
) -> (Rounded, Constraints, Judgement) {
    let Some([_, electric]) = &fields.tensors else {
        let [in_values, _] = hidden(patch, 1.0 / patch.data.k());
        let (blend, sizes) = phi.iter().map(|phi| (phi.lead(), phi.lead() / 2.0)).unzip();
        let trace = Trace {
            grid: patch.grid.clone(),
            blend,
            estimate: at_least(of_conformal_factor(spectra), in_values),
        };
        let (constraints, _) = Constraints::measure_against(patch, &fields, None, is_whole);
        return (fields.round(patch), constraints, Judgement { trace, sizes, scale: 0.0 });
    };
    let (grid, tensors) = (&patch.grid, [electric, &fields.magnetic]);
    let (sizes, is_flat) =
        (LocalSizes::new(grid, tensors.into_iter().flatten(), floor), floor.unit.is_some());
    let has_scri = patch.subdomain.ends.contains(&End::Scri);
    let band = if has_scri { fields.band } else { spectra.band[1] };
    let slopes = sizes.of_slopes(band);
    let present = tensors.into_iter().filter(|tensor| tensor.iter().any(Option::is_some));
    let blends: Vec<Buffer<T>> = present.map(|tensor| blend(patch, tensor)).collect();
    let tails = tails(grid, spectra, &blends, &sizes, band, has_scri);
    let is_truncated = T::EXTENDED && !is_flat && tails.estimate.total() > sizes.rounding();
    let exact = (!is_truncated && !fields.is_far_from_rounding(patch))
        .then(|| Constraints::measure_against(patch, &fields, Some(&slopes), is_whole));
    let rounded = fields.round(patch);
    let (constraints, divergence) = exact
        .unwrap_or_else(|| Constraints::measure_against(patch, &rounded.fields, Some(&slopes), is_whole));
    let estimate = of_weyl(tails, spectra, divergence);
    let [_, in_weyl] = hidden(patch, sizes.typical());
    // The weights of a blend add up to about 3.
    let mut blend = vec![0.0; grid.points()];
    share_pieces(&mut blend, |points, piece| {
        for part in &blends {
            piece.iter_mut().zip(&part[points.clone()]).for_each(|(sum, value)| *sum += value.lead() / 3.0);
        }
    });
    let trace = Trace { grid: grid.clone(), blend, estimate: at_least(estimate, in_weyl) };
    (rounded, constraints, Judgement { trace, sizes: sizes.at, scale: floor.unit.unwrap_or(0.0) })
}

impl Judgement {
    fn absolute(&self) -> Estimate {
        let Estimate { truncation, rounding, .. } = self.trace.estimate;
        Estimate {
            truncation: truncation.map(|error| error * self.scale),
            rounding: rounding * self.scale,
            ..Estimate::default()
        }
    }
}

impl Derived {
    fn empty(unknowns: Unknowns, is_whole: bool) -> Self {
        let (patches, judgements, rates, whole, slice, gauge) = Default::default();
        Self {
            patches,
            judgements,
            rates,
            whole,
            slice,
            slice_error: 0.0,
            travelled: 0.0,
            is_whole,
            unknowns,
            gauge,
        }
    }

    /// Collective.
    fn spectra<T: Real>(&mut self, patch: &Patch<'_>, phi: &[T], error: f64) -> Spectra {
        let spectra = Spectra::new(&patch.grid, phi, error);
        self.slice_error = larger(self.slice_error, of_conformal_factor(&spectra).truncation.iter().sum());
        spectra
    }

    /// Collective: only what horizons and fluxes need.
    pub fn slice_of<T: Real>(solution: Solution<'_, T>) -> Self {
        let mut derived = Self::empty(solution.unknowns, false);
        for (patch, Part { curvature, phi, .. }) in solution.parts {
            let spectra = derived.spectra(&patch, &phi, solution.outcome.error);
            derived
                .slice
                .push(&patch.grid, &Fields::of_first_order(&patch, &phi, curvature, &spectra).rounded());
        }
        derived
    }

    /// Collective. Without `is_umbilic`, Φ, E and B are left out.
    pub fn new<T: Real>(
        run: &Run<'_>,
        solution: Solution<'_, T>,
        is_umbilic: bool,
        is_whole: bool,
    ) -> Result<Self> {
        let (mut derived, error) = (Self::empty(solution.unknowns, is_whole), solution.outcome.error);
        // Without a hole, each patch is judged beside all others. Otherwise one at a time saves memory.
        let is_empty = solution.parts[0].0.data.holes.is_empty();
        let mut parts = solution.parts.into_iter();
        while parts.len() > 0 {
            let mut group = Vec::new();
            for (patch, Part { curvature, phi, gauge }) in
                parts.by_ref().take(if is_empty { usize::MAX } else { 1 })
            {
                let phase = run.journal.phase("fields")?;
                let (spectra, division) =
                    (derived.spectra(&patch, &phi, error), is_umbilic.then_some(run.options.division));
                let fields = Fields::derive(&patch, &phi, curvature, &spectra, division);
                drop(phase);
                run.safe_point(&derived.unknowns)?;
                group.push(Unjudged { patch, phi, gauge, spectra, fields });
            }
            let spheres: Option<Vec<_>> = group.iter().map(|one| is_empty.then(|| one.spheres())?).collect();
            let mut floors =
                spheres.map_or(Vec::new(), |all| floors(&all, run.options.tolerance)).into_iter();
            for one in group {
                derived.push(run, one, &floors.next().unwrap_or_default())?;
            }
        }
        (derived.whole.steps, derived.whole.residual) = (solution.outcome.steps, solution.outcome.residual);
        derived.whole.check_finite().map(|()| derived)
    }

    /// Collective: judges the next patch, and keeps its fields.
    fn push<T: Real>(&mut self, run: &Run<'_>, one: Unjudged<'_, T>, floor: &Floor) -> Result<()> {
        let Unjudged { patch, phi, gauge, spectra, fields } = one;
        let (phase, is_umbilic) = (run.journal.phase("constraints")?, fields.tensors.is_some());
        let (rounded, constraints, mut judgement) =
            judge(&patch, (&phi, &spectra), fields, (floor, self.is_whole));
        drop(phase);
        run.safe_point(&self.unknowns)?;

        let _phase = run.journal.phase("fields")?;
        self.slice.push(&patch.grid, &rounded.fields);
        let (mut fields, mass_aspect) = rounded.finish(&patch, &phi);
        fields.extend(gauge);
        let is_judged = |name: &str| {
            if is_umbilic { name.starts_with("E_") || name.starts_with("B_") } else { name == "Omega" }
        };
        let judged =
            fields.iter().filter(|(name, _)| is_judged(name)).filter_map(|(_, field)| field.as_ref());
        let size = run.comm.all_max(judged.map(|field| max_abs(field)).fold(0.0, larger));
        judgement.scale = size.max(judgement.scale);
        let estimate = Estimate { size, ..judgement.absolute() };
        self.whole.include(Solved { constraints, estimate, ..Solved::default() });
        self.rates.push(rates(&patch.grid, &spectra));
        self.judgements.push(judgement);
        self.patches.push(PatchData { grid: patch.grid, fields, edges: None, mass_aspect });
        Ok(())
    }

    pub fn sizes(&self) -> Vec<GridSize> {
        self.patches.iter().map(|patch| patch.grid.size).collect()
    }

    /// For each patch, relative to the size at each point.
    pub fn estimates(&self) -> Vec<Estimate> {
        self.judgements.iter().map(|judgement| judgement.trace.estimate).collect()
    }

    /// The largest of each part of the relative error.
    pub fn relative(&self) -> Estimate {
        self.estimates().into_iter().fold(Estimate::default(), Estimate::worst)
    }

    pub fn gauge_error(&self) -> f64 {
        self.gauge.iter().map(|estimate| estimate.total()).fold(0.0, larger)
    }

    pub fn relative_error(&self) -> f64 {
        self.relative().total()
    }

    pub fn traces(&self) -> Vec<Trace> {
        self.judgements.iter().map(|judgement| judgement.trace.clone()).collect()
    }

    /// Collective: raises the estimates where the change from coarser grids belies them.
    pub fn compare(&mut self, coarser: &[Trace]) {
        for (own, coarser) in self.judgements.iter_mut().zip(coarser) {
            own.trace.estimate =
                own.trace.confirmed(coarser, |point| own.sizes[point], SENSITIVITY * self.travelled);
            self.whole.estimate = self.whole.estimate.worst(own.absolute());
        }
    }
}
