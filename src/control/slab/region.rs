//! One region on one grid: A, a starting value, φ, and the data that follow from them.

use super::refinement::coarse_grids;
use crate::elliptic::{Outcome, target_for};
use crate::error::Result;
use crate::layout::slab::{FreeData, Patch, Survey};
use crate::measure::accuracy::Solved;
use crate::measure::accuracy::slab::{Hidden, estimate, unseen, weyl_blend};
use crate::physics::{Fields, Spectra};
use crate::real::Real;
use crate::schema::{Constraints, Method};
use crate::solve::Effort;
use crate::solve::constraints::Part;
use crate::solve::{Patches, Run, Unknowns};
use crate::spectral::GridSize;
use crate::store::result::Region;

/// A coarse grid that takes more steps than this is of no use as a start.
const COARSE_STEPS: usize = 20;
/// The relative error of φ on the grids before the last coarse one, which they cannot beat anyway.
const COARSE_TARGET: f64 = 1e-6;

/// Collective.
pub fn solve_region<T: Real>(
    run: &Run<'_>,
    data: &FreeData,
    survey: &Survey,
    region: usize,
    size: GridSize,
    mut guess: Unknowns,
) -> Result<(Region, Solved, Hidden, Unknowns)> {
    let (journal, options) = (run.journal, run.options);
    if options.method == Method::Newton {
        let _phase = journal.phase("coarse_grids")?;
        guess = coarse_guess(run, data, survey, region, size, guess)?;
    }
    let patch = journal.phase("geometry").and_then(|_phase| Patch::<T>::new(data, survey, region, size))?;
    let (Part { curvature: a, phi, .. }, outcome, unknowns) =
        solve(run, &patch, region, guess, Effort::to(target_for::<T>(size.nv)))?;

    let phase = journal.phase("fields")?;
    let spectra = Spectra::new(&patch.grid, &phi, outcome.error);
    let fields =
        Fields::derive(&patch, &phi, a, &spectra, survey.has_weyl(region).then_some(options.division));
    drop(phase);
    run.safe_point(&unknowns)?;
    let phase = journal.phase("constraints")?;
    let exact = (!fields.is_far_from_rounding(&patch)).then(|| Constraints::measure(&patch, &fields));
    let (blend, rounded) = (weyl_blend(&patch, &fields), fields.round(&patch));
    let (constraints, divergence) = match exact {
        Some(measured) => measured,
        None => Constraints::measure(&Patch::<f64>::new(data, survey, region, size)?, &rounded.fields),
    };
    let hidden = Hidden::on(data, survey, &patch.grid, patch.edges.as_ref());
    let estimate = estimate(
        &patch,
        &spectra,
        (&rounded.fields, blend),
        divergence,
        unseen::<T>(data, survey, region, size)?,
        &hidden,
    );
    drop(phase);
    run.safe_point(&unknowns)?;

    let _phase = journal.phase("fields")?;
    let (fields, mass_aspect) = rounded.finish(&patch, &phi);
    let edges = patch.edges.map(|edges| edges.map(|edge| edge.iter().map(|v| v.hi).collect()));
    Ok((
        Region { fields, edges, mass_aspect },
        Solved { steps: outcome.steps, residual: outcome.residual, constraints, estimate },
        hidden,
        unknowns,
    ))
}

fn solve<T: Real>(
    run: &Run<'_>,
    patch: &Patch<'_, T>,
    region: usize,
    guess: Unknowns,
    effort: Effort,
) -> Result<(Part<T>, Outcome, Unknowns)> {
    let mut patches = Patches { run, all: vec![patch], ball: None, first: region, unknowns: guess };
    let (mut parts, outcome) = patches.solve_constraints(false, effort)?;
    Ok((parts.remove(0), outcome, patches.unknowns))
}

/// A float64 solution on a grid of half the size, unless the `guess` is finer already.
fn coarse_guess(
    run: &Run<'_>,
    data: &FreeData,
    survey: &Survey,
    region: usize,
    size: GridSize,
    mut guess: Unknowns,
) -> Result<Unknowns> {
    let mut grids = coarse_grids(size);
    if let Some(earlier) = guess.grid(region) {
        grids.retain(|coarse| coarse.points() >= 3 * earlier.size.points());
    }
    for (index, &coarse) in grids.iter().enumerate() {
        let target = if index + 1 == grids.len() { target_for::<f64>(coarse.nv) } else { COARSE_TARGET };
        let effort = Effort { most_steps: COARSE_STEPS, ..Effort::to(target) };
        let patch = Patch::<f64>::new(data, survey, region, coarse);
        match patch.and_then(|patch| solve(run, &patch, region, guess.clone(), effort)) {
            // A grid that is too coarse for the data may fail; the next begins afresh.
            Err(error) if run.may_retry(&error) => guess.state[region].clear(),
            solved => guess = solved?.2,
        }
    }
    Ok(guess)
}
