//! One solve, of any shape.

use crate::error::Result;
use crate::job::Options;
use crate::job::journal::Journal;
use crate::job::state::Run;
use crate::problem::Problem;
use crate::real::Real;
use crate::runtime::Team;
use crate::schema::Summary;
use crate::shapes::{ball, slab};
use std::path::Path;

pub fn solve<T: Real>(team: &Team, problem: &Problem, options: &Options, output: &Path) -> Result<Summary> {
    let journal = Journal::new(team, options.progress_bar);
    let mut run = Run::begin(team, problem, options, &journal, output)?;
    match problem.ball() {
        Some(input) => ball::solve::<T>(&mut run, input),
        None => slab::solve::<T>(&mut run),
    }
}
