//! Writes a file on a disk that all ranks share.
//!
//! Rank 0 makes the skeleton alone, so that no failure can strike inside a collective change of
//! metadata. Then all ranks write their blocks collectively through MPI-IO.

use super::alias::Alias;
use super::block::Block;
use super::draft::{Destination, Draft, host_name};
use super::layout::{unwritten, write_text};
use crate::error::{Error, Result};
use crate::runtime::Comm;
use hdf5::{File, FileBuilder, H5Type};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// A draft has one writer, and locks fail on some Lustre and NFS mounts.
fn unlocked() -> FileBuilder {
    let mut builder = File::with_options();
    builder.with_fapl(|list| list.sec2().file_locking(false));
    builder
}

/// Collective: has all ranks write a small draft, so that no solve is spent on an output that they cannot write.
pub fn prove_writable(comm: &Comm, destination: &Destination) -> Result<()> {
    const PROOF: &str = "proof";
    if comm.size() == 1 || destination.is_in_memory() {
        return destination.check_room(0);
    }
    let skeleton = |file: &File| unwritten::<f64>(file).shape(comm.size()).create(PROOF).map(drop);
    let writer = Shared::begin(comm, destination, 0, skeleton)?;
    writer.write(PROOF, &[1.0])?;
    writer.close(|_draft, path| {
        let read = unlocked().open(path).and_then(|file| file.dataset(PROOF)?.read_raw::<f64>());
        let fail = |cause: &dyn std::fmt::Display| Error::unwritable(&destination.path, cause);
        match read.map_err(|cause| fail(&cause))?.iter().position(|&mark| mark != 1.0) {
            Some(rank) => Err(fail(&format_args!("what rank {rank} writes there does not reach rank 0"))),
            None => Ok(()),
        }
    })
}

/// Collective: the path of rank 0's draft, once all ranks have opened it.
fn shared_path(comm: &Comm, draft: Option<&Draft>, name: &Path) -> Result<PathBuf> {
    let path = comm.all_gather(draft.map_or(&[][..], |draft| draft.path().as_os_str().as_bytes()));
    let path = PathBuf::from(std::ffi::OsStr::from_bytes(&path));
    let opened = std::fs::OpenOptions::new().write(true).open(&path).map_err(|cause| {
        let rank = format!("rank {} on {}", comm.rank(), host_name());
        match cause.kind() {
            std::io::ErrorKind::NotFound => format!(
                "{rank} does not share the folder with rank 0. It seems to be node-local, as /tmp often is; \
                 choose one on a file system that all nodes share"
            ),
            _ => format!("{rank} cannot open a file that rank 0 made there: {cause}"),
        }
    });
    comm.all_agree(opened.map(|_| path).map_err(|cause| Error::unwritable(name, cause)))
}

pub struct Shared {
    comm: Comm,
    file: File,
    /// The draft, as this rank opens it.
    alias: Alias,
    /// On rank 0.
    draft: Option<Draft>,
    name: PathBuf,
    /// Whether each write is read back, for want of reserved space.
    verify: bool,
}

impl Shared {
    /// Collective.
    pub fn begin(
        comm: &Comm,
        destination: &Destination,
        bytes: u64,
        skeleton: impl FnOnce(&File) -> hdf5::Result<()>,
    ) -> Result<Self> {
        let fail = |cause: hdf5::Error| Error::unwritten(&destination.path, &cause);
        let made = comm.all_await_root(|| {
            let draft = destination.draft(bytes)?;
            let file = unlocked().create(&Alias::new(draft.path()).path).map_err(fail)?;
            skeleton(&file).and(file.close()).map_err(fail)?;
            Ok((draft.reserve(bytes)?, draft))
        })?;
        let verify = comm.all_any(made.as_ref().is_some_and(|(reserved, _)| !reserved)) && comm.size() > 1;
        let draft = made.map(|(_, draft)| draft);
        let (alias, mut builder) =
            (Alias::new(&shared_path(comm, draft.as_ref(), &destination.path)?), unlocked());
        if let Some(world) = comm.communicator()
            && comm.size() > 1
        {
            builder.with_fapl(|list| list.mpio(mpi::raw::AsRaw::as_raw(world), None));
        }
        let file = comm.all_agree(builder.open_rw(&alias.path).map_err(fail))?;
        Ok(Self { comm: comm.clone(), file, alias, draft, name: destination.path.clone(), verify })
    }

    /// Collective: this rank's block of a dataset whose first index is u.
    pub fn write<T: H5Type + PartialEq>(&self, path: &str, values: &[T]) -> Result<()> {
        // Each collective call is made by all ranks or by none.
        let block = self.agreed(Block::select(&self.file, path, &self.comm, values.len()))?;
        self.agreed(block.write(values, self.comm.size() > 1))?;
        if self.verify {
            self.agreed(self.file.flush())?;
            self.agreed(block.compare(values))?;
        }
        Ok(())
    }

    /// Collective: an error on all ranks if the call failed on any.
    fn agreed<T>(&self, outcome: hdf5::Result<T>) -> Result<T> {
        self.comm.all_agree(outcome.map_err(|cause| Error::unwritten(&self.name, &cause)))
    }

    /// Collective: adds the attribute `summary`, if there is one, and gives the file its name.
    pub fn finish(self, summary: Option<&str>) -> Result<()> {
        let name = self.name.clone();
        let fail = |cause: hdf5::Error| Error::unwritten(&name, &cause);
        self.close(|draft, path| {
            if let Some(summary) = summary {
                let file = unlocked().open_rw(path).map_err(fail)?;
                write_text(&file, "summary", summary).and(file.close()).map_err(fail)?;
            }
            draft.publish()
        })
    }

    /// Collective: closes the file, and leaves the rest to rank 0.
    fn close(self, on_root: impl FnOnce(Draft, &Path) -> Result<()>) -> Result<()> {
        // MPI_File_sync: what other nodes wrote is beyond the reach of a sync on rank 0.
        self.agreed(self.file.flush())?;
        self.comm.all_agree(self.file.close().map_err(|cause| Error::unwritten(&self.name, &cause)))?;
        self.comm.all_agree(self.draft.map_or(Ok(()), |draft| on_root(draft, &self.alias.path)))
    }
}
