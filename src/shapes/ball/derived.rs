//! The data that follow from a solution, and how good they are.

use super::accuracy::{LocalSizes, hidden, of_conformal_factor, of_weyl};
use super::geometry::Patch;
use super::measures::Slice;
use super::solution::{Part, Solution};
use crate::accuracy::Estimate;
use crate::atlas::End;
use crate::einstein::{Fields, Spectra, blend};
use crate::error::Result;
use crate::job::report::Solved;
use crate::job::state::Run;
use crate::real::{Buffer, Real, larger, max_abs};
use crate::schema::Constraints;
use crate::spectral::Topology;
use crate::store::ball::PatchData;

#[derive(Default)]
pub struct Derived {
    pub patches: Vec<PatchData>,
    /// Relative to the size at each point.
    pub estimates: Vec<Estimate>,
    /// With the absolute estimate.
    pub whole: Solved,
    pub slice: Slice,
}

fn at_least(estimate: Estimate, truncation: [f64; 3]) -> Estimate {
    estimate.worst(Estimate { truncation, ..Estimate::default() })
}

/// The constraints; the relative error of the Weyl tensor, or of Ω where that is left out; and the
/// least size against which it was judged.
fn judge<T: Real>(
    patch: &Patch<'_>,
    spectra: &Spectra,
    fields: &Fields<T>,
    tolerance: f64,
) -> (Constraints, Estimate, f64) {
    let Some([_, electric]) = &fields.tensors else {
        let [in_values, _] = hidden(patch, 1.0 / patch.data.k());
        return (
            Constraints::measure(patch, fields).0,
            at_least(of_conformal_factor(spectra), in_values),
            0.0,
        );
    };
    let (grid, tensors) = (&patch.grid, [electric, &fields.magnetic]);
    let mut sizes = LocalSizes::new(grid, tensors.into_iter().flatten());
    // Flat spacetime has no size of its own. Its unit is that of the terms that cancel in E.
    let unit = 1.0 / (patch.data.k() * patch.data.ball.radius.hi.powi(3));
    let is_flat =
        grid.topology == Topology::Core && grid.team.all_max(max_abs(&sizes.at)) <= tolerance * unit;
    if is_flat {
        sizes.at.fill(unit);
    }
    let has_scri = patch.cover.ends.contains(&End::Scri);
    let band = if has_scri { fields.band } else { spectra.band[1] };
    let slopes = sizes.of_slopes(band);
    let (constraints, divergence) = if fields.is_far_from_rounding(patch) {
        Constraints::measure_against(patch, &fields.rounded(), Some(&slopes))
    } else {
        Constraints::measure_against(patch, fields, Some(&slopes))
    };
    let present = tensors.into_iter().filter(|tensor| tensor.iter().any(Option::is_some));
    let blends: Vec<Buffer<T>> = present.map(|tensor| blend(patch, tensor)).collect();
    let estimate = of_weyl(grid, spectra, &blends, &sizes, band, has_scri, divergence);
    let [_, in_weyl] = hidden(patch, sizes.typical());
    (constraints, at_least(estimate, in_weyl), if is_flat { unit } else { 0.0 })
}

impl Derived {
    /// Collective. Without `is_umbilic`, Φ, E and B are left out.
    pub fn new<T: Real>(run: &mut Run<'_>, solution: Solution<'_, T>, is_umbilic: bool) -> Result<Self> {
        let (journal, options, mut derived) = (run.journal, run.options, Self::default());
        for Part { patch, curvature, phi } in solution.parts {
            let phase = journal.phase("fields")?;
            let spectra = Spectra::new(&patch.grid, &phi, solution.outcome.error);
            let fields =
                Fields::derive(&patch, &phi, curvature, &spectra, is_umbilic.then_some(options.division));
            drop(phase);
            run.safe_point()?;
            let phase = journal.phase("constraints")?;
            let (constraints, relative, least) = judge(&patch, &spectra, &fields, options.tolerance);
            drop(phase);
            run.safe_point()?;

            let _phase = journal.phase("fields")?;
            derived.slice.push(&patch.grid, &fields);
            let (fields, mass_aspect) = fields.finish(&patch, &phi);
            let is_judged = |name: &str| {
                if is_umbilic { name.starts_with("E_") || name.starts_with("B_") } else { name == "Omega" }
            };
            let judged =
                fields.iter().filter(|(name, _)| is_judged(name)).filter_map(|(_, field)| field.as_ref());
            let size = run.team.all_max(judged.map(|field| max_abs(field)).fold(0.0, larger));
            let scale = size.max(least);
            let estimate = Estimate {
                truncation: relative.truncation.map(|error| error * scale),
                rounding: relative.rounding * scale,
                size,
                ..Estimate::default()
            };
            derived.whole.include(Solved { constraints, estimate, ..Solved::default() });
            derived.estimates.push(relative);
            derived.patches.push(PatchData { grid: patch.grid, fields, mass_aspect });
        }
        (derived.whole.steps, derived.whole.residual) = (solution.outcome.steps, solution.outcome.residual);
        derived.whole.check_finite().map(|()| derived)
    }

    /// The largest of each part of the relative error.
    pub fn relative(&self) -> Estimate {
        self.estimates.iter().copied().fold(Estimate::default(), Estimate::worst)
    }
}
