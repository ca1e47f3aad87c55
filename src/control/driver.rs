//! One solve, of any shape: lay out, solve, derive, judge, refine, write.

use super::ball::BallShape;
use super::shape::{Judged, Shape};
use super::slab::SlabShape;
use crate::error::{Error, ErrorKind, Result};
use crate::measure::accuracy::Trace;
use crate::problem::Problem;
use crate::real::Real;
use crate::runtime::Team;
use crate::schema::Summary;
use crate::solve::Options;
use crate::solve::journal::Journal;
use crate::solve::progress::listed;
use crate::solve::state::Run;
use crate::spectral::GridSize;
use std::path::Path;

/// The finer grids that are tried after one on which the iteration fails.
const RETRIES: usize = 3;

pub fn solve<T: Real>(team: &Team, problem: &Problem, options: &Options, output: &Path) -> Result<Summary> {
    let journal = Journal::new(team, options.progress_bar);
    let mut run = Run::begin(team, problem, options, &journal, output)?;
    match problem.ball() {
        Some(_) => drive::<T, BallShape>(&mut run),
        None => drive::<T, SlabShape>(&mut run),
    }
}

fn drive<T: Real, S: Shape>(run: &mut Run<'_>) -> Result<Summary> {
    let (mut shape, sizes) = S::lay_out(run)?;
    let attempt = match run.options.grid.fixed(run.problem) {
        Some(size) => {
            run.note_idle_ranks(size.nu);
            shape.attempt::<T>(run, &sizes, false).map_err(|error| shape.explained(error, &sizes))?
        }
        None => refine::<T, S>(run, &mut shape, sizes)?,
    };
    shape.finish(run, attempt)
}

/// Collective: finer and finer grids, until the tolerance is met and a second grid confirms it.
fn refine<T: Real, S: Shape>(
    run: &mut Run<'_>,
    shape: &mut S,
    mut sizes: Vec<GridSize>,
) -> Result<S::Attempt> {
    let (journal, tolerance) = (run.journal, run.options.tolerance);
    let (mut coarser, mut last_error): (Option<Vec<Trace>>, _) = (None, f64::INFINITY);
    loop {
        let mut attempt = persist::<T, S>(run, shape, &mut sizes)?;
        if attempt.relative_error() <= tolerance {
            let other = coarser.take().map_or_else(|| companion::<T, S>(run, shape, &sizes), Ok)?;
            attempt.compare(&other);
        }
        let (error, now) = (attempt.relative_error(), listed(sizes.iter().copied()));
        let next = match shape.grown(&attempt, tolerance, last_error / error) {
            None => return Ok(attempt),
            Some(next) => next.and_then(|next| shape.check_room(run, &next).map(|()| next)),
        };
        match next {
            Ok(next) => sizes = next,
            Err(limit) => {
                journal.warn(format!("--grid auto stops at {now}: {limit}"));
                return Ok(attempt);
            }
        }
        journal.note(format_args!(
            "{now}: relative error {error:.1e}, so on to {}",
            listed(sizes.iter().copied())
        ));
        (coarser, last_error) = (Some(attempt.traces()), error);
    }
}

fn has_failed(error: &Error) -> bool {
    error.kind() == ErrorKind::NotConverged
}

/// Solves on `sizes`, which grow if the iteration fails there.
fn persist<T: Real, S: Shape>(
    run: &mut Run<'_>,
    shape: &mut S,
    sizes: &mut Vec<GridSize>,
) -> Result<S::Attempt> {
    let mut retries = 0..RETRIES;
    loop {
        let error = match shape.attempt::<T>(run, sizes, false) {
            Err(error) if has_failed(&error) => error,
            outcome => return outcome,
        };
        let next = retries.next().filter(|_| run.allowance() > 0).and_then(|_| shape.enlarged(sizes));
        let Some(next) = next.filter(|next| next != sizes && shape.check_room(run, next).is_ok()) else {
            return Err(shape.explained(error, sizes));
        };
        let [now, then] = [&*sizes, &next].map(|sizes| listed(sizes.iter().copied()));
        run.journal.note(format_args!("{now}: {error}, so on to {then}"));
        run.latest.forget();
        *sizes = next;
    }
}

/// A coarser solution to check a first grid against. It is empty if none can be had.
fn companion<T: Real, S: Shape>(run: &mut Run<'_>, shape: &mut S, sizes: &[GridSize]) -> Result<Vec<Trace>> {
    match shape.attempt::<T>(run, &shape.thinned(sizes), true) {
        Err(error) if has_failed(&error) => Ok(Vec::new()),
        outcome => outcome.map(|attempt| attempt.traces()),
    }
}
