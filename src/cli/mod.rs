//! The command line. Each command has a file, and none holds numerics.

mod check;
mod divide;
mod eval;
mod example;
mod export;
mod import;
mod info;
mod output;
mod parallel;
mod points;
mod quotient;
mod solve;
mod summary;
mod waves;

use crate::error::{Error, Result};
use crate::runtime::launch;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use parallel::on_all_ranks;
use std::ffi::OsString;
use std::process::ExitCode;

const AFTER_HELP: &str = "\
Examples:
  hyperboloid example binary > binary.toml
  mpirun -n 2 hyperboloid solve binary.toml --tolerance 1e-8
  echo 0,1,0 | hyperboloid eval binary.h5 --points - --fields gamma_xx,K_xy
  hyperboloid example two-scri > two-scri.toml
  mpirun -n 2 hyperboloid solve two-scri.toml --grid auto
  hyperboloid eval two-scri.h5 --points points.csv --fields Omega,E_uu
  hyperboloid export two-scri.h5 --grid 128x200 --ghosts 3 -o uniform.h5

Exit status:
  0   done
  2   bad input or usage, or the output exists
  3   the iteration did not converge
  4   a file could not be written
  5   the result was written but is not resolved
  6   an MPI call failed
  75  stopped by Ctrl-C, SIGTERM or SIGUSR1, with a checkpoint to resume from";

/// Hyperboloidal initial data for the conformal Einstein equations.
#[derive(Parser)]
#[command(name = "hyperboloid", after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Solve),
    Check(check::Check),
    Info(info::Info),
    Eval(eval::Eval),
    Export(export::Export),
    Divide(divide::Divide),
    Example(example::Example),
    Import(import::Import),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(hyperboloid completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

fn version() -> String {
    let mpi = mpi::environment::library_version().unwrap_or_default();
    let mpi = mpi.split([',', '\n', '\0']).next().unwrap_or_default();
    format!(
        "{}\nMPI: {mpi}\nPETSc: {}\nHDF5: {}",
        env!("CARGO_PKG_VERSION"),
        crate::runtime::petsc::version(),
        crate::store::hdf5_version()
    )
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "hyperboloid", &mut script);
    output::print(|out| out.write_all(&script))
}

fn is_collective(words: &[OsString]) -> bool {
    words.get(1).is_some_and(|command| command == "solve" || command == "export")
}

/// The whole program.
pub fn main() -> ExitCode {
    run(std::env::args_os().collect()).into()
}

/// Runs a command line, which begins with the program's name, and returns its status.
pub fn run(words: Vec<OsString>) -> u8 {
    output::start_log(true);
    let matches = Arguments::command().version(version()).try_get_matches_from(&words);
    let outcome = match matches
        .and_then(|matches| Arguments::from_arg_matches(&matches))
        .map(|arguments| arguments.command)
    {
        Ok(Command::Solve(command)) => return command.run(&words),
        Ok(Command::Export(command)) => return on_all_ranks(&words, |world| command.run(world).map(|()| 0)),
        Ok(Command::Check(command)) => command.run(),
        Ok(Command::Info(command)) => command.run(),
        Ok(Command::Eval(command)) => command.run(),
        Ok(Command::Divide(command)) => command.run(),
        Ok(Command::Example(command)) => command.run(),
        Ok(Command::Import(command)) => command.run(),
        Ok(Command::Completions { shell }) => completions(shell),
        // The ranks of a job report one mistake once.
        Err(usage) if usage.use_stderr() && launch::launcher_rank().is_some() && is_collective(&words) => {
            return on_all_ranks(&words, |_| Err(Error::input(usage.to_string().trim_end())));
        }
        Err(usage) => {
            let _ = usage.print();
            return usage.exit_code() as u8;
        }
    };
    output::conclude(outcome.map(|()| 0))
}
