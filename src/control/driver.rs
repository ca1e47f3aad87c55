//! The outer loop, for any shape: finer and finer grids, until the tolerance is met and a second grid confirms it.

use super::ball::BallShape;
use super::shape::{Judged, Shape};
use super::slab::SlabShape;
use crate::error::{ErrorKind, Result};
use crate::measure::accuracy::Trace;
use crate::problem::Problem;
use crate::real::Real;
use crate::runtime::Comm;
use crate::schema::Summary;
use crate::solve::journal::Journal;
use crate::solve::{Options, Run, listed};
use std::path::Path;

/// The finer grids that are tried after one on which the iteration fails. Each costs over three times the last.
const RETRIES: usize = 3;

pub fn solve<T: Real>(comm: &Comm, problem: &Problem, options: &Options, output: &Path) -> Result<Summary> {
    let journal = Journal::new(comm, options.progress_bar);
    let run = Run::begin(comm, problem, options, &journal, output)?;
    match problem.ball() {
        Some(_) => drive::<T, BallShape>(&run),
        None => drive::<T, SlabShape>(&run),
    }
}

fn drive<T: Real, S: Shape>(run: &Run<'_>) -> Result<Summary> {
    let (mut shape, mut sizes, mut guess) = S::lay_out(run)?;
    let (journal, tolerance, ranks) = (run.journal, run.options.tolerance, run.comm.size());
    if let Some(size) = run.fixed_grid()
        && ranks > size.nu
    {
        journal.note(format_args!(
            "{} of the {ranks} ranks have no rows, since nu is {}",
            ranks - size.nu,
            size.nu
        ));
    }
    let (mut coarser, mut last_error, mut failures): (Option<Vec<Trace>>, _, _) = (None, f64::INFINITY, 0);
    loop {
        let now = listed(sizes.iter().copied());
        let mut attempt = match shape.attempt::<T>(run, &sizes, &guess) {
            Err(error) if error.kind() == ErrorKind::NotConverged => {
                failures += 1;
                let may_grow = run.fixed_grid().is_none() && run.may_retry(&error) && failures <= RETRIES;
                let next = shape.enlarged(&sizes, failures);
                match next {
                    Some(next) if may_grow && next != sizes && shape.check_room(run, &next).is_ok() => {
                        sizes = next
                    }
                    _ if run.may_retry(&error) || run.fixed_grid().is_some() => {
                        return Err(shape.explained(run, error, &sizes));
                    }
                    _ => return Err(error),
                }
                journal.note(format_args!("{now}: {error}, so on to {}", listed(sizes.iter().copied())));
                guess.state.fill(Default::default());
                continue;
            }
            outcome => outcome?,
        };
        if run.fixed_grid().is_some() {
            drop(guess);
            return shape.finish(run, attempt);
        }
        (guess, failures) = (attempt.unknowns().clone(), 0);
        if attempt.relative_error() <= tolerance {
            match coarser
                .take()
                .map_or_else(|| shape.companion::<T>(run, &sizes, &guess).map(|one| one.traces()), Ok)
            {
                Ok(traces) => attempt.compare(&traces),
                // No coarser solution can be had.
                Err(error) if error.kind() == ErrorKind::NotConverged => {}
                Err(error) => return Err(error),
            }
        }
        let error = attempt.relative_error();
        let Some(next) = shape.grown(&attempt, tolerance, last_error / error) else {
            return shape.finish(run, attempt);
        };
        match next.and_then(|next| shape.check_room(run, &next).map(|()| next)) {
            Ok(next) => sizes = next,
            Err(limit) => {
                journal.warn(format!("--grid auto stops at {now}: {limit}"));
                return shape.finish(run, attempt);
            }
        }
        journal.note(format_args!(
            "{now}: relative error {error:.1e}, so on to {}",
            listed(sizes.iter().copied())
        ));
        (coarser, last_error) = (Some(attempt.traces()), error);
    }
}
