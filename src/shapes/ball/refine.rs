//! The sequence of a ball's grids: coarse ones to start from, then finer ones until the tolerance is met.

use super::accuracy::grids;
use super::derived::Derived;
use super::geometry::{FreeData, Symmetry};
use super::masses::Fit;
use super::solution::{Solution, target};
use crate::error::{Error, ErrorKind, Result};
use crate::job::progress::listed;
use crate::job::state::Run;
use crate::real::Real;
use crate::schema::Method;
use crate::spectral::GridSize;

/// A coarse grid that takes more steps than this is of no use as a start.
const COARSE_STEPS: usize = 25;
const COARSE_TARGET: f64 = 1e-9;
/// How many automatic grids may prove too coarse for any solution.
const MOST_FAILURES: usize = 3;

fn points(sizes: &[GridSize]) -> usize {
    sizes.iter().map(|size| size.points()).sum()
}

pub fn check_room(run: &Run<'_>, data: &FreeData, sizes: &[GridSize]) -> Result<()> {
    let load = data.load(run.options.precision, run.options.method);
    run.check_room(grids::largest(sizes), load.on_ball(sizes))
}

/// Makes the latest φ a float64 solution on grids of half the size, unless it is finer already.
fn start_coarse(
    run: &mut Run<'_>,
    data: &mut FreeData,
    fit: &mut Fit,
    sizes: &[GridSize],
    least: &[GridSize],
) -> Result<()> {
    let coarse = grids::halved(&data.ball, sizes, least);
    let earlier: usize =
        (0..sizes.len()).filter_map(|patch| run.latest.grid(patch)).map(|grid| grid.size.points()).sum();
    if 2 * points(&coarse) > points(sizes) || points(&coarse) < 2 * earlier {
        return Ok(());
    }
    start_coarse(run, data, fit, &coarse, least)?;
    let outcome = match fit.wanted.is_empty() {
        true => Solution::<f64>::new(run, data, &coarse, COARSE_TARGET, COARSE_STEPS).map(drop),
        false => fit.adjust(run, data, &coarse),
    };
    match outcome {
        Err(error) if error.kind() == ErrorKind::NotConverged && run.allowance() > 0 => Ok(()),
        other => other,
    }
}

fn solve_on<T: Real>(
    run: &mut Run<'_>,
    data: &mut FreeData,
    fit: &mut Fit,
    sizes: &[GridSize],
    is_umbilic: bool,
) -> Result<Derived> {
    if !fit.wanted.is_empty() {
        fit.adjust(run, data, sizes)?;
    }
    let solution = Solution::<T>::new(run, data, sizes, target::<T>(sizes), run.allowance())?;
    Derived::new(run, solution, is_umbilic)
}

/// Collective: solves on `sizes`, and on finer grids until the tolerance is met, if they are automatic.
pub fn until_resolved<T: Real>(
    run: &mut Run<'_>,
    data: &mut FreeData,
    fit: &mut Fit,
    symmetry: Symmetry,
    mut sizes: Vec<GridSize>,
    is_umbilic: bool,
) -> Result<Derived> {
    let (journal, options, mut failures) = (run.journal, run.options, 0);
    let is_automatic = options.grid.fixed(run.problem).is_none();
    if options.method == Method::Newton {
        start_coarse(run, data, fit, &sizes, &grids::first(&data.ball, symmetry))?;
    }
    loop {
        let derived = match solve_on::<T>(run, data, fit, &sizes, is_umbilic) {
            Err(error)
                if error.kind() == ErrorKind::NotConverged
                    && is_automatic
                    && run.allowance() > 0
                    && failures < MOST_FAILURES =>
            {
                (sizes, failures) = (grids::enlarged(&data.ball, &sizes, symmetry), failures + 1);
                journal.note(format_args!(
                    "no solution on that grid, so on to {}",
                    listed(sizes.iter().copied())
                ));
                check_room(run, data, &sizes).map_err(|_| error)?;
                continue;
            }
            other => other?,
        };
        for (size, estimate) in sizes.iter().zip(&derived.estimates) {
            let ([u, v, w], rounding) = (estimate.truncation, estimate.rounding);
            journal.note(format_args!("{size}: relative error {u:.1e} from u, {v:.1e} from v, {w:.1e} from w, {rounding:.1e} from rounding"));
        }
        let error = derived.relative().total();
        if !is_automatic || error <= options.tolerance {
            return Ok(derived);
        }
        let next = grids::grown(&data.ball, &sizes, &derived.estimates, options.tolerance);
        let [now, then] = [&sizes, &next].map(|sizes| listed(sizes.iter().copied()));
        let at_end = || Error::input("no direction can gain from more points");
        if let Err(reason) = if next == sizes { Err(at_end()) } else { check_room(run, data, &next) } {
            journal.warn(format!("--grid auto stops at {now}: {reason}"));
            return Ok(derived);
        }
        journal.note(format_args!("{now}: relative error {error:.1e}, so on to {then}"));
        sizes = next;
    }
}
