//! The data that follow from a solution, and how good they are.

use super::surface::Slice;
use crate::atlas::End;
use crate::error::Result;
use crate::layout::ball::Patch;
use crate::measure::accuracy::ball::{LocalSizes, Rates, hidden, of_conformal_factor, of_weyl, rates, tails};
use crate::measure::accuracy::{Estimate, Solved, Trace};
use crate::physics::{Fields, Rounded, Spectra, blend};
use crate::real::threads::share_pieces;
use crate::real::{Buffer, Real, larger, max_abs};
use crate::schema::Constraints;
use crate::solve::ball::Solution;
use crate::solve::constraints::Part;
use crate::solve::{Run, Unknowns};
use crate::spectral::{GridSize, Topology};
use crate::store::ball::PatchData;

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

fn at_least(estimate: Estimate, truncation: [f64; 3]) -> Estimate {
    estimate.worst(Estimate { truncation, ..Estimate::default() })
}

/// Collective. The scale of the judgement is only its least value. Unless `is_whole`, there are no constraints.
fn judge<T: Real>(
    patch: &Patch<'_>,
    (phi, spectra): (&[T], &Spectra),
    fields: Fields<T>,
    (tolerance, is_whole): (f64, bool),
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
    let mut sizes = LocalSizes::new(grid, tensors.into_iter().flatten());
    // Flat spacetime has no size of its own. Its unit is that of the terms that cancel in E.
    let unit = 1.0 / (patch.data.k() * patch.data.ball.radius.hi.powi(3));
    let is_flat =
        grid.topology == Topology::Core && grid.team.all_max(max_abs(&sizes.at)) <= tolerance * unit;
    if is_flat {
        sizes.fill(unit);
    }
    let has_scri = patch.cover.ends.contains(&End::Scri);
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
    (rounded, constraints, Judgement { trace, sizes: sizes.at, scale: if is_flat { unit } else { 0.0 } })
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
        let (journal, options, mut derived) =
            (run.journal, run.options, Self::empty(solution.unknowns, is_whole));
        for (patch, Part { curvature, phi, gauge }) in solution.parts {
            let phase = journal.phase("fields")?;
            let spectra = derived.spectra(&patch, &phi, solution.outcome.error);
            let fields =
                Fields::derive(&patch, &phi, curvature, &spectra, is_umbilic.then_some(options.division));
            drop(phase);
            run.safe_point(&derived.unknowns)?;
            let phase = journal.phase("constraints")?;
            let (rounded, constraints, mut judgement) =
                judge(&patch, (&phi, &spectra), fields, (options.tolerance, is_whole));
            drop(phase);
            run.safe_point(&derived.unknowns)?;

            let _phase = journal.phase("fields")?;
            derived.slice.push(&patch.grid, &rounded.fields);
            let (mut fields, mass_aspect) = rounded.finish(&patch, &phi);
            fields.extend(gauge);
            let is_judged = |name: &str| {
                if is_umbilic { name.starts_with("E_") || name.starts_with("B_") } else { name == "Omega" }
            };
            let judged =
                fields.iter().filter(|(name, _)| is_judged(name)).filter_map(|(_, field)| field.as_ref());
            let size = run.team.all_max(judged.map(|field| max_abs(field)).fold(0.0, larger));
            judgement.scale = size.max(judgement.scale);
            let estimate = Estimate { size, ..judgement.absolute() };
            derived.whole.include(Solved { constraints, estimate, ..Solved::default() });
            derived.rates.push(rates(&patch.grid, &spectra));
            derived.judgements.push(judgement);
            derived.patches.push(PatchData { grid: patch.grid, fields, mass_aspect });
        }
        (derived.whole.steps, derived.whole.residual) = (solution.outcome.steps, solution.outcome.residual);
        derived.whole.check_finite().map(|()| derived)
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
