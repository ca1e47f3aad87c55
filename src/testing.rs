//! Support for the unit tests.

use proptest::test_runner::{Config, RngSeed};
use std::process::{Command, Output};

/// The same cases on every run, unless `PROPTEST_RNG_SEED` and `PROPTEST_CASES` ask for others.
pub fn seeded(cases: u32) -> Config {
    let asked = Config::default();
    Config {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { asked.cases } else { cases },
        rng_seed: if asked.rng_seed == RngSeed::Random { RngSeed::Fixed(1998) } else { asked.rng_seed },
        failure_persistence: None,
        ..asked
    }
}

/// MPI starts once in a process, so a parallel test runs its own binary again under `mpirun`.
/// Outside, this does that and returns the outcome; inside, it returns `None`.
#[cfg(feature = "solver")]
pub fn relaunch(ranks: usize) -> Option<Output> {
    if crate::runtime::launch::launcher_rank().is_some() {
        return None;
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let mut command = Command::new("timeout");
    command.args(["60", "mpirun", "-n", &ranks.to_string()]).arg(std::env::current_exe().unwrap());
    command.args(["--exact", &name, "--nocapture"]).envs(include!("../tests/product/mpi_environment.rs"));
    Some(command.output().unwrap())
}

/// Runs a test on each of these numbers of ranks, with PETSc started.
#[cfg(feature = "solver")]
pub fn on_ranks(counts: &[usize], test: impl FnOnce(&crate::runtime::Comm)) {
    use crate::runtime::{Comm, launch, petsc::Library};
    for &ranks in counts {
        let Some(outcome) = relaunch(ranks) else {
            let universe = launch::start().unwrap();
            let comm = Comm::new(&universe.world());
            let _petsc = Library::start(&comm, &[]).unwrap();
            return test(&comm);
        };
        assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
        assert_eq!(String::from_utf8_lossy(&outcome.stdout).matches("1 passed").count(), ranks);
    }
}
