//! `--grid auto`: finer and finer grids, until the tolerance is met.

use super::accuracy::Hidden;
use super::attempt::{Attempt, Trace};
use super::geometry::{FreeData, Survey};
use super::refinement;
use super::refinement::auto_cap;
use super::{check_room, failure};
use crate::error::{Error, ErrorKind, Result};
use crate::job::state::Run;
use crate::real::Real;
use crate::spectral::{Axis, GridSize};

/// A grid is not worth a solve while it misses more than this fraction of the free data.
const VISIBLE: f64 = 1e-3;
/// Where E cannot be resolved, the one grid that is solved holds the data to this fraction.
const SHARP: f64 = 1e-5;
/// The finer grids that are tried after one on which the iteration fails.
const RETRIES: usize = 3;

/// Collective.
pub fn solve<T: Real>(
    run: &mut Run<'_>,
    data: &FreeData,
    survey: &Survey,
    least: GridSize,
) -> Result<Attempt> {
    let (journal, tolerance) = (run.journal, run.options.tolerance);
    let (mut size, has_hope) =
        journal.phase("checks").and_then(|_phase| first_grid(run, data, survey, least))?;
    let mut coarser: Option<Trace> = None;
    loop {
        let mut attempt = persist::<T>(run, data, survey, size)?;
        size = attempt.grid.size;
        if attempt.relative_error() <= tolerance {
            let other = coarser
                .take()
                .map_or_else(|| companion::<T>(run, data, survey, size), |trace| Ok(Some(trace)))?;
            other.iter().for_each(|trace| attempt.compare(trace));
        }
        let axes = attempt.open_axes(tolerance);
        if axes.is_empty() {
            return Ok(attempt);
        }
        let next = refinement::grown(size, &axes, attempt.relative_parts());
        let room = match has_hope {
            false => Err(Error::input(format!(
                "the data are too fine even for the cap of {} in each direction",
                auto_cap(size)
            ))),
            _ if next == size => {
                Err(Error::input(format!("the cap is {} in each direction", auto_cap(size))))
            }
            _ => check_room(run, survey, next),
        };
        if let Err(reason) = room {
            journal.warn(format!("--grid auto stops at {size}: {reason}"));
            return Ok(attempt);
        }
        journal.note(format_args!(
            "{size}: error estimate {:.1e}, so on to {next}",
            attempt.whole.estimate.total()
        ));
        (size, coarser) = (next, Some(attempt.trace()));
    }
}

/// Collective: the first grid from `least` on that shows the free data, and whether any up to the
/// cap can give E a correct digit. If none can, it is the only grid that is solved.
fn first_grid(run: &Run<'_>, data: &FreeData, survey: &Survey, least: GridSize) -> Result<(GridSize, bool)> {
    let showing =
        |fraction: f64| first_showing(run, data, survey, least, fraction.max(run.options.tolerance));
    let Some(size) = showing(VISIBLE)? else { return Ok((least, false)) };
    let spoils_weyl = |size| {
        Hidden::before_solving(data, survey, size)
            .map(|hidden| hidden.in_weyl.iter().any(|&error| error > run.options.tolerance.max(1.0)))
    };
    let cap = GridSize::from_array(size.axes().map(|is_used| if is_used { auto_cap(size) } else { 1 }));
    if survey.obstacle().is_none() && spoils_weyl(size)? && spoils_weyl(cap)? {
        return Ok((showing(SHARP)?.unwrap_or(size), false));
    }
    Ok((size, true))
}

/// Collective: the first grid from `size` on that misses at most this fraction of the data, or the
/// last that there is room for. `None` if the cap comes first.
fn first_showing(
    run: &Run<'_>,
    data: &FreeData,
    survey: &Survey,
    mut size: GridSize,
    fraction: f64,
) -> Result<Option<GridSize>> {
    let mut ladder = Vec::new();
    while survey.speck.is_none() && !ladder.contains(&size) {
        ladder.push(size);
        let blind = Hidden::before_solving(data, survey, size)?.in_values.map(|error| error > fraction);
        if !blind.contains(&true) {
            return Ok(ladder.into_iter().rfind(|&size| check_room(run, survey, size).is_ok()));
        }
        size = refinement::grown_along(size, blind);
    }
    Ok(None)
}

/// Solves on `size`, or on a finer grid if the iteration fails there.
fn persist<T: Real>(
    run: &mut Run<'_>,
    data: &FreeData,
    survey: &Survey,
    mut size: GridSize,
) -> Result<Attempt> {
    let mut retries = 0..RETRIES;
    loop {
        let error = match Attempt::solve::<T>(run, data, survey, size) {
            Err(error) if error.kind() == ErrorKind::NotConverged => error,
            outcome => return outcome,
        };
        let next = refinement::grown_along(size, size.axes());
        if retries.next().is_none()
            || run.allowance() == 0
            || next == size
            || failure::is_degenerate(data, size)
            || check_room(run, survey, next).is_err()
        {
            return Err(failure::explained(error, data, survey, size));
        }
        run.journal.note(format_args!("{size}: {error}, so on to {next}"));
        run.latest.forget();
        size = next;
    }
}

/// A coarser solution to check a first grid against, if one can be had.
fn companion<T: Real>(
    run: &mut Run<'_>,
    data: &FreeData,
    survey: &Survey,
    size: GridSize,
) -> Result<Option<Trace>> {
    let coarser = GridSize::from_array(
        Axis::ALL.map(|axis| crate::spectral::fast_size((2 * size.along(axis)).div_ceil(3))),
    );
    match Attempt::solve::<T>(run, data, survey, coarser) {
        Err(error) if error.kind() == ErrorKind::NotConverged => Ok(None),
        outcome => outcome.map(|attempt| Some(attempt.trace())),
    }
}
