//! A slab: checks → for each grid and region: A, φ, the data, their checks → result file.

mod accuracy;
mod attempt;
mod automatic;
mod failure;
pub mod geometry;
mod refinement;
mod region;
#[cfg(test)]
mod tests;

use crate::atlas::slab::describe;
use crate::error::Result;
use crate::expr::Witnesses;
use crate::job::needs::Load;
use crate::job::report::{Findings, unresolved};
use crate::job::resources;
use crate::job::state::Run;
use crate::problem::Problem;
use crate::real::Real;
use crate::runtime::Team;
use crate::schema::{Scri, Summary};
use crate::spectral::{Axes, GridSize};
use crate::store::checkpoint;
use crate::store::checkpoint::State;
use crate::store::result;
use crate::store::result::Region;
use accuracy::is_wild;
use attempt::Attempt;
use geometry::{FreeData, Survey, check_axes};

/// Collective: checks the free data, and finds the axes that they depend on, and scri.
pub fn inspect(team: &Team, problem: &Problem, size: Option<GridSize>) -> Result<(FreeData, Axes, Survey)> {
    size.map(resources::check_indices).transpose()?;
    let data = FreeData::load(problem, team)?;
    let axes = team.all_agree(check_axes(&data, size))?;
    let mut survey = Survey::new(&data, axes)?;
    survey.has_plain_omega = is_wild(&data, &survey, axes)?;
    Ok((data, axes, survey))
}

pub fn solve<T: Real>(run: &mut Run<'_>) -> Result<Summary> {
    let (journal, fixed) = (run.journal, run.options.grid.fixed(run.problem));
    let checks = journal.phase("checks")?;
    let (data, axes, survey) = inspect(run.team, run.problem, fixed)?;
    journal.keep(&data.warnings);
    run.latest.state = starting_state(run, &data, &survey, axes)?;
    let earlier = (0..survey.regions()).find_map(|region| run.latest.grid(region)).map(|grid| grid.size);
    let first = fixed.unwrap_or_else(|| refinement::first_grid(axes, earlier));
    check_room(run, &survey, first)?;
    drop(checks);
    survey.obstacle().into_iter().chain(remarks(&data, &survey)).for_each(|reason| journal.warn(reason));
    fixed.into_iter().for_each(|size| run.note_idle_ranks(size.nu));

    let mut attempt = match fixed {
        Some(size) => Attempt::solve::<T>(run, &data, &survey, size)
            .map_err(|error| failure::explained(error, &data, &survey, size)),
        None => automatic::solve::<T>(run, &data, &survey, first),
    }?;
    run.latest.state.clear();
    let findings = judge(run, &data, &survey, &mut attempt);
    let writing = journal.phase("output")?;
    result::write(
        &run.destination,
        &run.latest.provenance,
        &attempt.grid,
        &attempt.regions,
        &findings.whole.steps,
        || {
            drop(writing);
            run.summary(&findings)
        },
    )
}

/// What the user should know of how the data are treated.
fn remarks(data: &FreeData, survey: &Survey) -> impl Iterator<Item = String> {
    let replaced = "`omega` would need a far finer grid than the data do, so one with the same zeros, quadratic in v between them, \
        takes its place: the fields `omega` and `phi` of the result are for that one, and all others are as before";
    [(survey.has_plain_omega, replaced), (data.witnesses.is_cut_short, Witnesses::CUT_SHORT)]
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, remark)| remark.to_owned())
}

fn check_room(run: &Run<'_>, survey: &Survey, size: GridSize) -> Result<()> {
    let load = Load::of_slab(run.problem, run.options.precision, run.options.method);
    run.check_room(size, load.on_slab(size, survey.regions()))
}

fn starting_state(run: &Run<'_>, data: &FreeData, survey: &Survey, axes: Axes) -> Result<State> {
    let fresh = || (0..survey.regions()).map(|_| Default::default()).collect();
    let Some(path) = &run.options.start else { return Ok(fresh()) };
    let (state, provenance) = checkpoint::read(run.team, path)?;
    let is_plausible = |index: usize| {
        state[index]
            .get(checkpoint::PHI)
            .map_or(Ok(true), |phi| region::is_plausible(data, survey, index, phi, axes))
    };
    let mismatch = match provenance.ball {
        None if state.len() == survey.regions() => {
            if !(0..state.len()).map(is_plausible).collect::<Result<Vec<bool>>>()?.contains(&false) {
                return Ok(state);
            }
            "is further from the solution than the default guess".to_owned()
        }
        None => format!("has {} regions and this problem {}", state.len(), survey.regions()),
        Some(_) => "holds a ball and this problem is a slab".to_owned(),
    };
    run.journal.warn(format!("{} {mismatch}, so it is not used", path.display()));
    Ok(fresh())
}

/// Collective: warns of what is not resolved.
fn judge(run: &Run<'_>, data: &FreeData, survey: &Survey, attempt: &mut Attempt) -> Findings {
    let (tolerance, grid, worst) = (run.options.tolerance, attempt.grid.size, attempt.worst_region());
    let findings = Findings {
        grid,
        regions: attempt.regions.len(),
        relative_error: attempt.relative_error(),
        refine: attempt.open_axes(tolerance),
        scri: with_mass_aspects(run.team, survey, &attempt.regions),
        left_out: survey.obstacle(),
        whole: std::mem::take(&mut attempt.whole),
    };
    if survey.has_closed_piece() {
        run.journal.warn("the grid runs across a closed scri, so convergence is only algebraic".into());
    }
    if findings.relative_error > tolerance {
        let mut parts =
            vec![unresolved(attempt.estimates[worst], findings.judged(), &findings.refine, run.options)];
        parts.extend((findings.regions > 1).then(|| format!("these figures are those of region {worst}")));
        let feature = attempt
            .hidden
            .feature
            .filter(|(_, errors)| errors[usize::from(findings.left_out.is_none())] > tolerance);
        parts.extend(
            feature.map(|(place, _)| format!("the grid misses the free data near {}", describe(place))),
        );
        parts.extend(failure::speck(survey).into_iter().chain(failure::too_skew(data, grid)));
        run.journal.warn(parts.join("; "));
    }
    findings
}

/// Collective.
fn with_mass_aspects(team: &Team, survey: &Survey, regions: &[Region]) -> Vec<Scri> {
    let range = |values: &Vec<f64>| {
        [-1.0, 1.0]
            .map(|sign| sign * team.all_max(values.iter().fold(f64::MIN, |most, x| most.max(sign * x))))
    };
    let mut scri = survey.scri.clone();
    for (index, [upper, lower]) in regions.iter().filter_map(|region| region.mass_aspect.as_ref()).enumerate()
    {
        scri[index].mass_aspect_below = Some(range(upper));
        scri[index + 1].mass_aspect_above = Some(range(lower));
    }
    scri
}
