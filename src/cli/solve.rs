//! `hyperboloid solve`.

use super::output::{print_json, reserve_stdout};
use super::parallel::on_all_ranks;
use super::summary::print_summary;
use crate::control::Solver;
use crate::error::{Error, ErrorKind, Result};
use crate::problem;
use crate::problem::Problem;
use crate::runtime::Comm;
use crate::schema::{Method, Precision};
use crate::solve::{GridChoice, Options};
use crate::spectral::division::Division;
use mpi::topology::SimpleCommunicator;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

/// The status for a result that is written but not resolved.
const UNRESOLVED: u8 = 5;

/// The problem, as `solve` and `check` take it.
#[derive(clap::Args)]
pub struct ProblemArguments {
    /// The problem file; `hyperboloid example` has some
    #[arg(value_name = "PROBLEM.toml")]
    pub problem: PathBuf,
    /// Overrides [grid]. NV is the Chebyshev degree. In a ball, each patch gets NU points in theta and NW
    /// in phi, and NV is along the radius. `auto`, the default without [grid], grows the grid until the
    /// tolerance is met: up to 2048 a direction in 2D, 256 in 3D, and 384x512x256 in a ball
    #[arg(long, value_name = "NUxNV[xNW]|auto")]
    pub grid: Option<GridChoice>,
    /// Let one grid run across a closed scri of a slab, as the published method does, in place of patches
    /// that are fitted to it. That gives only Omega, to a few digits
    #[arg(long)]
    pub single_grid: bool,
    /// Overrides a name in [define] or [data]; repeatable
    #[arg(long, value_name = "NAME=EXPR")]
    pub set: Vec<String>,
    /// The working precision
    #[arg(long, value_enum, default_value_t)]
    pub precision: Precision,
}

/// Solve a problem and write the initial data
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "\
Examples:
  mpirun -n 2 hyperboloid solve inspiral.toml --set m1=0.6 --set m2=0.4 --tolerance 1e-6
  mpirun -n 4 hyperboloid solve two-scri.toml --grid 96x80 -o data.h5
  hyperboloid solve ripples.toml --grid auto --set amplitude=0.02 --json
  hyperboloid solve two-scri.toml --start data.h5 --grid 128x96 -o finer.h5
  hyperboloid solve two-scri.toml -- -fd_ksp_type gmres -fd_pc_type hypre -log_view"
)]
pub struct Solve {
    #[command(flatten)]
    input: ProblemArguments,
    /// The result file [default: the problem's name with .h5, in the working directory]
    #[arg(short, long, value_name = "OUT.h5")]
    output: Option<PathBuf>,
    /// The outer iteration
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// The fraction of each correction that richardson adds [default: 0.5, and less if that diverges]
    #[arg(long, value_name = "X")]
    relaxation: Option<f64>,
    /// How to divide by the boundary function
    #[arg(long, value_enum, default_value_t)]
    division: Division,
    /// The accuracy of E and B that `resolved` and `--grid auto` aim at: relative to their largest value
    /// in each region of a slab, and to their size at each point of a ball. A run that misses it ends with
    /// status 5, and keeps its file [default: 1e-10, with status 5 only above 1e-2]
    #[arg(long, value_name = "X")]
    tolerance: Option<f64>,
    /// Give up after this many outer steps, on all grids together
    #[arg(long, value_name = "N")]
    max_iterations: Option<usize>,
    /// Begin from a result or checkpoint of any grid and rank count
    #[arg(long, value_name = "FILE.h5")]
    start: Option<PathBuf>,
    /// Keep OUT.checkpoint.h5 this fresh; 0 means after each outer step
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    checkpoint_every: Option<Duration>,
    /// The threads of each rank [default: $HYPERBOLOID_THREADS, or the cores that the rank has to itself]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// End with status 5 if the default tolerance is missed, as for one that is named
    #[arg(long)]
    strict: bool,
    /// End with status 0 even if the result is not resolved
    #[arg(long, overrides_with = "allow_unresolved")]
    allow_unresolved: bool,
    /// Leave out the mesh for ParaView, which is most of a ball's file
    #[arg(long)]
    no_mesh: bool,
    /// Replace an existing output
    #[arg(long)]
    force: bool,
    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,
    /// Options for PETSc; the prefix -fd_ reaches the finite-difference solver
    #[arg(last = true, value_name = "PETSC OPTIONS")]
    petsc: Vec<String>,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a number of seconds, 0 or more")
}

impl Solve {
    pub fn run(self, words: &[OsString]) -> u8 {
        let defaults = Options::default();
        let options = Options {
            grid: self.input.grid.unwrap_or_default(),
            single_grid: self.input.single_grid,
            precision: self.input.precision,
            method: self.method,
            relaxation: self.relaxation,
            division: self.division,
            tolerance: self.tolerance.unwrap_or(defaults.tolerance),
            max_iterations: self.max_iterations,
            start: self.start.clone(),
            checkpoint_every: self.checkpoint_every,
            force: self.force,
            mesh: !self.no_mesh,
            threads: self.threads,
            progress_bar: true,
            ..defaults
        };
        for signal in [SIGINT, SIGTERM, SIGUSR1] {
            signal_hook::flag::register(signal, options.stop.clone()).expect("these signals can be caught");
        }
        on_all_ranks(words, |world| self.solve(world, &options))
    }

    fn solve(&self, world: &SimpleCommunicator, options: &Options) -> Result<u8> {
        let (comm, path) = (Comm::new(world), &self.input.problem);
        // One rank reads, so that the file may be a pipe and a thousand ranks do not open it at once.
        let text =
            comm.all_await_root(|| problem::text::read(path, problem::MOST_BYTES))?.unwrap_or_default();
        let text = String::from_utf8_lossy(&comm.all_gather(text.as_bytes())).into_owned();
        let problem = Problem::from_text(text, Some(path), &self.input.set)?;
        if self.relaxation.is_some() && self.method != Method::Richardson {
            log::warn!("--relaxation applies to --method richardson only");
        }
        let output =
            self.output.clone().or_else(|| Some(PathBuf::from(path.file_name()?).with_extension("h5")));
        let output = output.ok_or_else(|| Error::input("name the output with -o"))?;

        if self.json {
            reserve_stdout()?;
        }
        // Given an option, PETSc starts on all ranks together, as those in a file .petscrc need.
        let solver = Solver::new(world, &[&["-no_signal_handler".into()], &self.petsc[..]].concat())?;
        let outcome = solver.solve(&problem, options, &output);
        if outcome.is_ok() {
            solver
                .petsc
                .unused_options()?
                .iter()
                .for_each(|option| log::warn!("PETSc did not use the option {option}"));
            log::info!("wrote {}", output.display());
        }
        match &outcome {
            _ if !comm.is_root() => {}
            Ok(summary) => print_summary(summary, self.json)?,
            Err(error) if self.json && error.kind() == ErrorKind::NotConverged => {
                print_json(
                    &serde_json::json!({ "converged": false, "resolved": false, "error": error.to_string() }),
                )?;
            }
            Err(_) => {}
        }
        match outcome?.shortfall(self.strict || self.tolerance.is_some()) {
            Some(shortfall) if !self.allow_unresolved => {
                let output = output.display();
                log::error!(
                    "{output} is not resolved: {shortfall}. It is kept, and --allow-unresolved accepts it"
                );
                Ok(UNRESOLVED)
            }
            _ => Ok(0),
        }
    }
}
