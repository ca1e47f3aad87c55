//! One region on one grid: A, a starting value, φ, and the data that follow from them.

use super::refinement::coarse_grids;
use crate::control::report::Solved;
use crate::elliptic::{Outcome, target_for};
use crate::error::{ErrorKind, Result};
use crate::layout::slab::{FreeData, Patch, Survey};
use crate::measure::accuracy::slab::{Hidden, estimate, unseen, weyl_blend};
use crate::physics::{Fields, Spectra};
use crate::real::Real;
use crate::schema::{Constraints, Method};
use crate::solve::constraints::{Part, Patches};
use crate::solve::progress::Effort;
use crate::solve::state::Run;
use crate::spectral::GridSize;
use crate::store::result::Region;

/// A coarse grid that takes more steps than this is of no use as a start.
const COARSE_STEPS: usize = 20;
/// The relative error of φ on the grids before the last coarse one, which they cannot beat anyway.
const COARSE_TARGET: f64 = 1e-6;

/// Collective.
pub fn solve_region<T: Real>(
    run: &mut Run<'_>,
    data: &FreeData,
    survey: &Survey,
    region: usize,
    size: GridSize,
) -> Result<(Region, Solved, Hidden)> {
    let (journal, options) = (run.journal, run.options);
    if options.method == Method::Newton {
        journal.phase("coarse_grids").and_then(|_phase| start_coarse(run, data, survey, region, size))?;
    }
    let patch = journal.phase("geometry").and_then(|_phase| Patch::<T>::new(data, survey, region, size))?;
    let (Part { curvature: a, phi }, outcome) =
        solve(run, &patch, region, Effort::to(target_for::<T>(size.nv)))?;

    let phase = journal.phase("fields")?;
    let spectra = Spectra::new(&patch.grid, &phi, outcome.error);
    let fields =
        Fields::derive(&patch, &phi, a, &spectra, survey.obstacle().is_none().then_some(options.division));
    drop(phase);
    run.safe_point()?;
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
    run.safe_point()?;

    let _phase = journal.phase("fields")?;
    let (fields, mass_aspect) = rounded.finish(&patch, &phi);
    let edges = patch.edges.map(|edges| edges.map(|edge| edge.iter().map(|v| v.hi).collect()));
    Ok((
        Region { fields, edges, mass_aspect },
        Solved { steps: outcome.steps, residual: outcome.residual, constraints, estimate },
        hidden,
    ))
}

fn solve<T: Real>(
    run: &mut Run<'_>,
    patch: &Patch<'_, T>,
    region: usize,
    effort: Effort,
) -> Result<(Part<T>, Outcome)> {
    let (mut parts, outcome) =
        Patches { all: vec![patch], ball: None, first: region }.solve(run, false, effort)?;
    Ok((parts.remove(0), outcome))
}

/// Makes the latest φ a float64 solution on a grid of half the size, unless it is finer already.
fn start_coarse(
    run: &mut Run<'_>,
    data: &FreeData,
    survey: &Survey,
    region: usize,
    size: GridSize,
) -> Result<()> {
    let mut grids = coarse_grids(size);
    if let Some(earlier) = run.latest.grid(region) {
        grids.retain(|coarse| coarse.points() >= 3 * earlier.size.points());
    }
    for (index, &coarse) in grids.iter().enumerate() {
        let target = if index + 1 == grids.len() { target_for::<f64>(coarse.nv) } else { COARSE_TARGET };
        let effort = Effort { most_steps: COARSE_STEPS, ..Effort::to(target) };
        let solved = Patch::<f64>::new(data, survey, region, coarse)
            .and_then(|patch| solve(run, &patch, region, effort));
        match solved {
            // A grid that is too coarse for the data may fail; the next begins afresh.
            Err(error) if error.kind() == ErrorKind::NotConverged && run.allowance() > 0 => {
                run.latest.state[region].clear();
            }
            other => drop(other?),
        }
    }
    Ok(())
}
