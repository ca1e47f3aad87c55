//! A slab: checks → for each grid and region: A, φ, the data, their checks → result file.

mod attempt;
mod automatic;
mod failure;
mod refinement;
mod region;
#[cfg(test)]
mod tests;

use super::shape::{Judged, Shape};
use super::start;
use super::summary::{Findings, unresolved};
use crate::atlas::slab::describe;
use crate::error::{Error, Result};
use crate::expr::Witnesses;
use crate::layout::slab::{FreeData, Patch, Survey, check_axes};
use crate::measure::accuracy::slab::is_wild;
use crate::problem::Problem;
use crate::real::Real;
use crate::runtime::Comm;
use crate::schema::{Scri, Summary};
use crate::solve::resources;
use crate::solve::{Run, Unknowns};
use crate::spectral::{Axes, Axis, GridSize, fast_size};
use crate::store::checkpoint;
use crate::store::result;
use crate::store::result::Region;
use attempt::Attempt;
use refinement::auto_cap;

/// Collective: checks the free data, and finds the axes that they depend on, and scri.
pub fn inspect(comm: &Comm, problem: &Problem, size: Option<GridSize>) -> Result<(FreeData, Axes, Survey)> {
    size.map(resources::check_indices).transpose()?;
    let data = FreeData::load(problem, comm)?;
    let axes = comm.all_agree(check_axes(&data, size))?;
    let mut survey = Survey::new(&data, axes)?;
    survey.has_plain_omega = is_wild(&data, &survey, axes)?;
    Ok((data, axes, survey))
}

/// An error that fell by this factor with the last grid falls exponentially, and only memory limits the next.
const FAST_GAIN: f64 = 30.0;

pub struct SlabShape {
    data: FreeData,
    survey: Survey,
    /// Whether any grid up to the cap can give E a correct digit.
    has_hope: bool,
}

impl Shape for SlabShape {
    type Attempt = Attempt;

    fn lay_out(run: &Run<'_>) -> Result<(Self, Vec<GridSize>, Unknowns)> {
        let (journal, fixed) = (run.journal, run.fixed_grid());
        let _checks = journal.phase("checks")?;
        let (data, axes, survey) = inspect(run.comm, run.problem, fixed)?;
        journal.keep(&data.warnings);
        let guess = starting_guess(run, &data, &survey, axes)?;
        let earlier = (0..survey.regions()).find_map(|region| guess.grid(region)).map(|grid| grid.size);
        let least = fixed.unwrap_or_else(|| refinement::first_grid(axes, earlier));
        automatic::check_room(run, &survey, least)?;
        survey.obstacle().into_iter().chain(remarks(&data, &survey)).for_each(|reason| journal.warn(reason));
        let (size, has_hope) =
            if fixed.is_some() { (least, true) } else { automatic::first_grid(run, &data, &survey, least)? };
        Ok((Self { data, survey, has_hope }, vec![size], guess))
    }

    fn attempt<T: Real>(&mut self, run: &Run<'_>, sizes: &[GridSize], guess: &Unknowns) -> Result<Attempt> {
        Attempt::solve::<T>(run, &self.data, &self.survey, sizes[0], guess)
    }

    fn companion<T: Real>(&mut self, run: &Run<'_>, sizes: &[GridSize], guess: &Unknowns) -> Result<Attempt> {
        let size =
            GridSize::from_array(Axis::ALL.map(|axis| fast_size((2 * sizes[0].along(axis)).div_ceil(3))));
        self.attempt::<T>(run, &[size], guess)
    }

    fn check_room(&self, run: &Run<'_>, sizes: &[GridSize]) -> Result<()> {
        automatic::check_room(run, &self.survey, sizes[0])
    }

    fn grown(&self, attempt: &Attempt, tolerance: f64, gain: f64) -> Option<Result<Vec<GridSize>>> {
        let (size, axes) = (attempt.grid.size, attempt.open_axes(tolerance));
        let cap =
            if (FAST_GAIN..f64::INFINITY).contains(&gain) { GridSize::LIMITS[1].1 } else { auto_cap(size) };
        let limit = |limit: &str| Err(Error::input(format!("{limit} {cap} in each direction")));
        (!axes.is_empty()).then(|| match refinement::grown(size, &axes, attempt.relative_parts(), cap) {
            _ if !self.has_hope => limit("the data are too fine even for the cap of"),
            next if next == size => limit("the error falls slowly, and then the cap is"),
            next => Ok(vec![next]),
        })
    }

    fn enlarged(&self, sizes: &[GridSize], _: usize) -> Option<Vec<GridSize>> {
        let next = refinement::grown_along(sizes[0], sizes[0].axes(), auto_cap(sizes[0]));
        (!failure::is_degenerate(&self.data, sizes[0])).then(|| vec![next])
    }

    fn explained(&self, _: &Run<'_>, error: Error, sizes: &[GridSize]) -> Error {
        failure::explained(error, &self.data, &self.survey, sizes[0])
    }

    fn finish(self, run: &Run<'_>, mut attempt: Attempt) -> Result<Summary> {
        attempt.unknowns.state.clear();
        let findings = judge(run, &self.data, &self.survey, &mut attempt);
        let (writing, steps) = (run.journal.phase("output")?, &findings.whole.steps);
        result::write(
            &run.destination,
            &attempt.unknowns.provenance,
            &attempt.grid,
            &attempt.regions,
            steps,
            || {
                drop(writing);
                run.summary(&findings)
            },
        )
    }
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

fn starting_guess(run: &Run<'_>, data: &FreeData, survey: &Survey, axes: Axes) -> Result<Unknowns> {
    let fresh = || Unknowns::none(run.problem, survey.regions());
    let Some(path) = &run.options.start else { return Ok(fresh()) };
    let (state, provenance) = checkpoint::read(run.comm, path)?;
    let is_plausible = |region: usize| {
        let Some(phi @ (grid, _)) = state[region].get(checkpoint::PHI) else { return Ok(true) };
        let size = Axis::ALL.map(|axis| if axes[axis as usize] { grid.size.along(axis).max(8) } else { 1 });
        Patch::<f64>::new(data, survey, region, GridSize::from_array(size))
            .map(|patch| start::is_plausible(&patch, phi))
    };
    let mismatch = match provenance.ball {
        None if state.len() == survey.regions() => {
            if !(0..state.len()).map(is_plausible).collect::<Result<Vec<bool>>>()?.contains(&false) {
                return Ok(Unknowns { state, ..fresh() });
            }
            start::TOO_FAR.to_owned()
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
        scri: with_mass_aspects(run.comm, survey, &attempt.regions),
        left_out: survey.obstacle(),
        whole: std::mem::take(&mut attempt.whole),
    };
    if survey.has_closed_piece() {
        run.journal.warn("the grid runs across a closed scri, so convergence is only algebraic".into());
    }
    if findings.relative_error > tolerance {
        let judged = if survey.has_weyl(worst) { "E" } else { "Omega" };
        let mut parts = vec![unresolved(attempt.estimates[worst], judged, &findings.refine, run.options)];
        parts.extend((findings.regions > 1).then(|| format!("these figures are those of region {worst}")));
        let feature = attempt
            .hidden
            .feature
            .filter(|(_, errors)| errors[usize::from(survey.has_weyl(worst))] > tolerance);
        parts.extend(
            feature.map(|(place, _)| format!("the grid misses the free data near {}", describe(place))),
        );
        parts.extend(failure::speck(survey).into_iter().chain(failure::too_skew(data, grid)));
        run.journal.warn(parts.join("; "));
    }
    findings
}

/// Collective.
fn with_mass_aspects(comm: &Comm, survey: &Survey, regions: &[Region]) -> Vec<Scri> {
    let range = |values: &Vec<f64>| {
        [-1.0, 1.0]
            .map(|sign| sign * comm.all_max(values.iter().fold(f64::MIN, |most, x| most.max(sign * x))))
    };
    let mut scri = survey.scri.clone();
    for (index, region) in regions.iter().enumerate() {
        let Some([upper, lower]) = &region.mass_aspect else { continue };
        scri[index].mass_aspect_below = Some(range(upper));
        scri[index + 1].mass_aspect_above = Some(range(lower));
    }
    scri
}
