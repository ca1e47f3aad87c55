//! `hyperboloid.solve`. Python makes one of these calls at a time, apart from `stop`.

use super::process::{self, communicator};
use super::reply::Reply;
use crate::control::Solver;
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::runtime::Comm;
use crate::schema::{Method, Precision};
use crate::solve::{GridChoice, Options};
use mpi::topology::SimpleCommunicator;
use serde::Deserialize;
use serde_json::json;
use std::ffi::{CStr, OsString, c_char};
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// A path need not be UTF-8, so it comes as a list of bytes.
fn path(bytes: &[u8]) -> PathBuf {
    OsString::from_vec(bytes.into()).into()
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Source {
    Path(Vec<u8>),
    Text(String),
}

/// What all ranks must agree on.
#[derive(Debug, Deserialize)]
struct Choices {
    set: Vec<String>,
    grid: Option<String>,
    single_grid: bool,
    tolerance: Option<f64>,
    allow_unresolved: bool,
    precision: Precision,
    method: Method,
    max_iterations: Option<usize>,
    force: bool,
    mesh: bool,
}

#[derive(Deserialize)]
struct Arguments {
    problem: Source,
    choices: Choices,
    output: Vec<u8>,
    start: Option<Vec<u8>>,
    /// What Python knows of the output and the start, which ranks must agree on too.
    likeness: String,
    threads: Option<usize>,
    progress: bool,
}

/// A mistake that Python has found comes here too, or the other ranks would wait for this one.
#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Request {
    Arguments(Box<Arguments>),
    Mistake(String),
}

impl Arguments {
    fn parse(request: &[u8]) -> Result<Self> {
        match serde_json::from_slice(request).and_then(serde_json::from_value) {
            Ok(Request::Arguments(arguments)) => Ok(*arguments),
            Ok(Request::Mistake(message)) => Err(Error::input(message)),
            Err(cause) => Err(Error::input(format!("an argument of solve is not valid: {cause}"))),
        }
    }

    fn problem(&self) -> Result<Problem> {
        match &self.problem {
            Source::Path(bytes) => Problem::load_with(path(bytes), &self.choices.set),
            Source::Text(text) => Problem::from_text(text.clone(), None, &self.choices.set),
        }
    }

    fn options(&self) -> Result<Options> {
        let &Choices { single_grid, tolerance, precision, method, max_iterations, force, mesh, .. } =
            &self.choices;
        let defaults = Options::default();
        Ok(Options {
            grid: self.choices.grid.as_deref().map_or(Ok(GridChoice::FromProblem), str::parse)?,
            single_grid,
            tolerance: tolerance.unwrap_or(defaults.tolerance),
            precision,
            method,
            max_iterations,
            force,
            mesh,
            threads: self.threads,
            start: self.start.as_deref().map(path),
            stop: STOP.clone(),
            progress_bar: self.progress,
            ..defaults
        })
    }
}

/// Collective.
fn of_root(comm: &Comm, bytes: &[u8]) -> Vec<u8> {
    comm.all_gather(if comm.is_root() { bytes } else { &[] })
}

/// Collective. Returns the path of the result, and why that is not accepted, if it is not.
fn solve(communicator: &SimpleCommunicator, request: &[u8]) -> Result<(Vec<u8>, Option<String>)> {
    let comm = Comm::new(communicator);
    let arguments = comm.all_agree(Arguments::parse(request))?;
    let (problem, options) =
        comm.all_agree(arguments.problem().and_then(|problem| Ok((problem, arguments.options()?))))?;
    let likeness = format!("{:?} {} {}", arguments.choices, arguments.likeness, problem.text());
    if comm.all_any(of_root(&comm, likeness.as_bytes()) != likeness.as_bytes()) {
        return Err(Error::input(
            "the ranks solve one problem together, but they were given different arguments; for a problem \
             on each rank, pass comm=mpi4py.MPI.COMM_SELF",
        ));
    }
    let is_in_memory = crate::memory_file::exists(&path(&arguments.output));
    let output = if is_in_memory { arguments.output } else { of_root(&comm, &arguments.output) };
    let summary = Solver::new(communicator, &[])?.solve(&problem, &options, path(&output))?;
    let Choices { tolerance, allow_unresolved, .. } = arguments.choices;
    Ok((output, if allow_unresolved { None } else { summary.shortfall(tolerance.is_some()) }))
}

/// In JSON: the path of the result, or the status and the message that the command would end with;
/// and the warnings. A process that cannot solve has a `refusal`.
#[unsafe(no_mangle)]
unsafe extern "C" fn hyperboloid_python_solve(handle: i64, request: *const c_char) -> Reply {
    Reply::of(|| {
        let (mut reply, warnings) = process::during_solve(|| {
            // SAFETY: Python has checked the communicator, and passes a `bytes`, which ends in NUL.
            let (communicator, request) = unsafe { (communicator(handle), CStr::from_ptr(request)) };
            match communicator.map(|communicator| solve(&communicator, request.to_bytes())) {
                Ok(Ok((output, shortfall))) => json!({ "output": output, "shortfall": shortfall }),
                Ok(Err(error)) => json!({ "status": error.exit_status(), "message": error.to_string() }),
                Err(refusal) => json!({ "refusal": refusal.to_string() }),
            }
        });
        reply["warnings"] = warnings.into();
        Ok(reply.to_string().into())
    })
}

#[unsafe(no_mangle)]
extern "C" fn hyperboloid_python_stop(stop: bool) {
    STOP.store(stop, Ordering::Relaxed);
}
