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
use crate::measure::accuracy::slab::{Hidden, is_wild};
use crate::problem::Problem;
use crate::real::Real;
use crate::runtime::Comm;
use crate::schema::{Scri, Summary};
use crate::solve::resources;
use crate::solve::{Run, Unknowns};
use crate::spectral::{Axes, Axis, GridSize, fast_size};
use crate::store::checkpoint;
use crate::store::result;
use attempt::Attempt;
use refinement::auto_cap;
use region::Piece;
use std::ops::Range;

/// Collective: checks the free data, and finds the axes that they depend on, and scri.
pub fn inspect(
    comm: &Comm,
    problem: &Problem,
    size: Option<GridSize>,
    wants_single_grid: bool,
) -> Result<(FreeData, Axes, Survey)> {
    size.map(resources::check_indices).transpose()?;
    let data = FreeData::load(problem, comm)?;
    let axes = comm.all_agree(check_axes(&data, size))?;
    let mut survey = Survey::new(&data, axes, wants_single_grid)?;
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
        let (data, axes, survey) = inspect(run.comm, run.problem, fixed, run.options.single_grid)?;
        journal.keep(&data.warnings);
        let guess = starting_guess(run, &data, &survey, axes)?;
        let least = |patches: Range<usize>| {
            let earlier = patches.clone().find_map(|patch| guess.grid(patch)).map(|grid| grid.size);
            let size = refinement::first_grid(axes, earlier, survey.is_fitted());
            fixed.unwrap_or(GridSize { nu: size.nu.max(fast_size(survey.least_rows(patches.start))), ..size })
        };
        let (mut sizes, mut has_hope): (Vec<GridSize>, _) =
            (survey.groups().into_iter().map(least).collect(), true);
        automatic::check_room(run, &survey, &sizes)?;
        survey.obstacle().into_iter().chain(remarks(&data, &survey)).for_each(|reason| journal.warn(reason));
        if fixed.is_none() {
            for (patches, size) in survey.groups().into_iter().zip(&mut sizes) {
                let (first, may_resolve) = automatic::first_grid(run, &data, &survey, patches, *size)?;
                (*size, has_hope) = (first, has_hope && may_resolve);
            }
        }
        Ok((Self { data, survey, has_hope }, sizes, guess))
    }

    fn attempt<T: Real>(&mut self, run: &Run<'_>, sizes: &[GridSize], guess: &Unknowns) -> Result<Attempt> {
        Attempt::solve::<T>(run, &self.data, &self.survey, sizes, guess)
    }

    fn companion<T: Real>(&mut self, run: &Run<'_>, sizes: &[GridSize], guess: &Unknowns) -> Result<Attempt> {
        let coarser = |size: &GridSize| {
            GridSize::from_array(Axis::ALL.map(|axis| fast_size((2 * size.along(axis)).div_ceil(3))))
        };
        self.attempt::<T>(run, &sizes.iter().map(coarser).collect::<Vec<_>>(), guess)
    }

    fn check_room(&self, run: &Run<'_>, sizes: &[GridSize]) -> Result<()> {
        automatic::check_room(run, &self.survey, sizes)
    }

    fn grown(&self, attempt: &Attempt, tolerance: f64, gain: f64) -> Option<Result<Vec<GridSize>>> {
        let size_of = |patches: &Range<usize>| attempt.pieces[patches.start].data.grid.size;
        let (groups, is_fast) = (self.survey.groups(), (FAST_GAIN..f64::INFINITY).contains(&gain));
        let cap = if is_fast { GridSize::LIMITS[1].1 } else { auto_cap(size_of(&groups[0])) };
        let grown = |patches: &Range<usize>| {
            let axes = attempt.open_axes(patches.clone(), tolerance);
            refinement::grown(size_of(patches), &axes, attempt.relative_parts(patches.clone()), cap)
        };
        let limit = |limit: &str| Err(Error::input(format!("{limit} {cap} in each direction")));
        let error = |patches: &Range<usize>| attempt.relative_parts(patches.clone()).total();
        let open = groups.iter().filter(|&patches| !attempt.open_axes(patches.clone(), tolerance).is_empty());
        let worst = open.max_by(|a, b| error(a).total_cmp(&error(b)))?;
        Some(if !self.has_hope {
            limit("the data are too fine even for the cap of")
        } else if grown(worst) == size_of(worst) {
            limit("the error falls slowly, and then the cap is")
        } else {
            Ok(groups.iter().map(grown).collect())
        })
    }

    fn enlarged(&self, sizes: &[GridSize], _: usize) -> Option<Vec<GridSize>> {
        let next = sizes.iter().map(|&size| refinement::grown_along(size, size.axes(), auto_cap(size)));
        (!failure::is_degenerate(&self.data, sizes[0])).then(|| next.collect())
    }

    fn explained(&self, _: &Run<'_>, error: Error, sizes: &[GridSize]) -> Error {
        failure::explained(error, &self.data, &self.survey, sizes)
    }

    fn finish(self, run: &Run<'_>, mut attempt: Attempt) -> Result<Summary> {
        attempt.unknowns.state.clear();
        let findings = judge(run, &self.data, &self.survey, &mut attempt);
        let (writing, steps) = (run.journal.phase("output")?, &findings.whole.steps);
        let patches: Vec<_> = attempt.pieces.into_iter().map(|piece| piece.data).collect();
        let sizes = if self.survey.is_fitted() {
            patches.iter().map(|patch| patch.grid.size).collect()
        } else {
            Vec::new()
        };
        let contents = result::Contents {
            grid: findings.grid,
            subdomains: &self.survey.subdomains,
            patches: &patches,
            history: steps,
        };
        result::write(&run.destination, &attempt.unknowns.provenance, &contents, || {
            drop(writing);
            Summary { fitted_patches: sizes, ..run.summary(&findings) }
        })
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
    let count = survey.subdomains.len();
    let mut none = Unknowns::none(run.problem, count);
    none.provenance.fitted = survey.is_fitted().then(|| survey.subdomains.clone());
    let Some(path) = &run.options.start else { return Ok(none) };
    let (state, provenance) = checkpoint::read(run.comm, path)?;
    let is_plausible = |patch: usize| {
        let Some(phi @ (grid, _)) = state[patch].get(checkpoint::PHI) else { return Ok(true) };
        let size = Axis::ALL.map(|axis| if axes[axis as usize] { grid.size.along(axis).max(8) } else { 1 });
        Patch::<f64>::new(data, survey, patch, survey.subdomains[patch].admitted(GridSize::from_array(size)))
            .map(|patch| start::is_plausible(&patch, phi))
    };
    let mismatch = match provenance.ball {
        None if provenance.fitted.is_some() != survey.is_fitted() => match provenance.fitted {
            Some(_) => "has patches that are fitted to a closed scri, and this solve has none".to_owned(),
            None => "has no patches that are fitted to a closed scri, as with --single-grid".to_owned(),
        },
        None if state.len() == count => {
            if !(0..state.len()).map(is_plausible).collect::<Result<Vec<bool>>>()?.contains(&false) {
                return Ok(Unknowns { state, ..none });
            }
            start::TOO_FAR.to_owned()
        }
        None if survey.is_fitted() => format!("has {} patches and this problem {count}", state.len()),
        None => format!("has {} regions and this problem {count}", state.len()),
        Some(_) => "holds a ball and this problem is a slab".to_owned(),
    };
    run.journal.warn(format!("{} {mismatch}, so it is not used", path.display()));
    Ok(none)
}

/// Collective: warns of what is not resolved.
fn judge(run: &Run<'_>, data: &FreeData, survey: &Survey, attempt: &mut Attempt) -> Findings {
    let (tolerance, worst) = (run.options.tolerance, attempt.worst_patch());
    let sizes: Vec<GridSize> = attempt.pieces.iter().map(|piece| piece.data.grid.size).collect();
    let grid = run.fixed_grid().unwrap_or(GridSize::largest(&sizes));
    let findings = Findings {
        grid,
        regions: survey.regions(),
        max_abs: attempt.judged().map(|piece| piece.peak).fold(0.0, f64::max),
        relative_error: attempt.relative_error(),
        refine: attempt.open_axes(0..attempt.pieces.len(), tolerance),
        scri: with_mass_aspects(run.comm, survey, &attempt.pieces),
        left_out: survey.obstacle(),
        whole: std::mem::take(&mut attempt.whole),
    };
    if survey.single_grid.is_some() {
        run.journal.warn("the grid runs across a closed scri, so convergence is only algebraic".into());
    }
    if findings.relative_error > tolerance {
        let (Piece { data: patch, estimate, .. }, region) =
            (&attempt.pieces[worst], survey.subdomains[worst].region);
        let judged = if patch.has_weyl() { "E" } else { "Omega" };
        let mut parts = vec![unresolved(*estimate, judged, &findings.refine, run.options)];
        parts.extend((findings.regions > 1).then(|| format!("these figures are those of region {region}")));
        let hidden = attempt.pieces.iter().map(|piece| piece.hidden).fold(Hidden::default(), Hidden::worst);
        let feature = hidden.feature.filter(|(_, errors)| errors[usize::from(patch.has_weyl())] > tolerance);
        parts.extend(
            feature.map(|(place, _)| format!("the grid misses the free data near {}", describe(place))),
        );
        if run.fixed_grid().is_some() && survey.is_fitted() {
            parts.push("--grid auto gives each patch round the closed scri the grid that it needs".into());
        }
        parts.extend(failure::speck(survey).into_iter().chain(failure::too_skew(data, grid)));
        run.journal.warn(parts.join("; "));
    }
    findings
}

/// Collective.
fn with_mass_aspects(comm: &Comm, survey: &Survey, pieces: &[Piece]) -> Vec<Scri> {
    let range = |values: &Vec<f64>| {
        [-1.0, 1.0]
            .map(|sign| sign * comm.all_max(values.iter().fold(f64::MIN, |most, x| most.max(sign * x))))
    };
    let mut scri = survey.scri.clone();
    for (subdomain, piece) in survey.subdomains.iter().zip(pieces) {
        let Some([upper, lower]) = &piece.data.mass_aspect else { continue };
        if let Some(number) = subdomain.scri[0] {
            scri[number].mass_aspect_below = Some(range(upper));
        }
        if let Some(number) = subdomain.scri[1] {
            scri[number].mass_aspect_above = Some(range(lower));
        }
    }
    scri
}
