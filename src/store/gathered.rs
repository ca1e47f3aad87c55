//! Writes a file in memory. Rank 0 puts it together, and then every rank gets all of it.

use super::layout::write_text;
use crate::error::{Error, Result};
use crate::memory_file;
use crate::runtime::Comm;
use bytemuck::Pod;
use hdf5::{File, H5Type};
use std::path::{Path, PathBuf};

/// The file travels in one message, and MPI counts in 32 bits.
const MOST_BYTES: u64 = 2_000_000_000;

pub fn check_room(bytes: u64) -> Result<()> {
    if bytes <= MOST_BYTES {
        return Ok(());
    }
    let [needed, most] = [bytes, MOST_BYTES].map(|bytes| bytes as f64 / 1e9);
    Err(Error::input(format!(
        "the result would take {needed:.1} GB, and at most {most} GB is kept in memory; name an output file"
    )))
}

pub struct Gathered {
    comm: Comm,
    name: PathBuf,
    /// On rank 0.
    file: Option<File>,
}

impl Gathered {
    /// Collective.
    pub fn begin(
        comm: &Comm,
        name: &Path,
        bytes: u64,
        skeleton: impl FnOnce(&File) -> hdf5::Result<()>,
    ) -> Result<Self> {
        let file = comm.all_await_root(|| {
            check_room(bytes)?;
            let mut builder = File::with_options();
            let file = builder.with_fapl(|list| list.core_options(bytes as usize, false)).create(name);
            file.and_then(|file| skeleton(&file).map(|()| file))
                .map_err(|cause| Error::unwritable(name, cause))
        })?;
        Ok(Self { comm: comm.clone(), name: name.into(), file })
    }

    /// Collective: the blocks of the ranks follow each other along the first index.
    pub fn write<T: H5Type + Pod>(&self, path: &str, block: &[T]) -> Result<()> {
        let values = self.comm.all_gather(block);
        self.on_root(|file| file.dataset(path)?.write_raw(&values)).map(drop)
    }

    /// Collective.
    pub fn finish(mut self, summary: Option<&str>) -> Result<()> {
        let bytes = self.on_root(|file| {
            summary.map_or(Ok(()), |summary| write_text(file, "summary", summary))?;
            file.flush().and_then(|()| memory_file::bytes_of(file))
        })?;
        self.file = None;
        memory_file::replace(&self.name, self.comm.all_gather(&bytes.unwrap_or_default()));
        Ok(())
    }

    fn on_root<T>(&self, task: impl FnOnce(&File) -> hdf5::Result<T>) -> Result<Option<T>> {
        let outcome = self.file.as_ref().map(task).transpose();
        self.comm.all_agree(outcome.map_err(|cause| Error::unwritable(&self.name, cause)))
    }
}
