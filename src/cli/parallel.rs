//! The commands that all ranks run together.

use super::output;
use crate::error::{Error, Result};
use crate::runtime::{Comm, launch};
use mpi::topology::SimpleCommunicator;
use std::ffi::OsString;

/// Runs the `command` of the line `words`, and lets rank 0 report its error.
pub fn on_all_ranks(words: &[OsString], command: impl FnOnce(&SimpleCommunicator) -> Result<u8>) -> u8 {
    let universe = match launch::start() {
        Ok(universe) => universe,
        Err(error) => return output::conclude(Err(error)),
    };
    let world = universe.world();
    let comm = Comm::new(&world);
    output::start_log(comm.is_root());
    let outcome = comm.all_agree(same_as_on_root(&comm, &words[1..])).and_then(|()| command(&world));
    if let Err(error) = &outcome {
        launch::abort_unless_shared(&world, error);
    }
    output::conclude(outcome)
}

/// Collective. Ranks that were meant to do a task each would otherwise all do that of rank 0.
fn same_as_on_root(comm: &Comm, arguments: &[OsString]) -> Result<()> {
    let own = arguments.iter().take_while(|word| *word != "--").map(|word| word.to_string_lossy());
    let own = own.collect::<Vec<_>>().join(" ");
    let first = comm.all_gather(if comm.is_root() { own.as_bytes() } else { &[] });
    if first == own.as_bytes() {
        return Ok(());
    }
    Err(Error::input(format!(
        "the ranks of one job work together, but rank 0 has `{}` and rank {} has `{own}`; launch each by itself",
        String::from_utf8_lossy(&first),
        comm.rank()
    )))
}
