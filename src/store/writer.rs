//! Writes a file from all ranks.
//!
//! Rank 0 makes the skeleton alone, so that no failure can strike inside a collective change of
//! metadata. Then all ranks write their blocks collectively through MPI-IO.

use super::draft::{Destination, Draft};
use super::layout::{Layout, succeeded, write_text};
use crate::error::{Error, Result};
use crate::parallel::Team;
use hdf5::{Dataset, Dataspace, Datatype, File, FileBuilder, Hyperslab, Selection, SliceOrIndex};
use hdf5_sys::h5d::H5Dwrite;
use hdf5_sys::h5p::{self, H5FD_mpio_xfer_t};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// A draft has one writer, and locks fail on some Lustre and NFS mounts.
fn unlocked() -> FileBuilder {
    let mut builder = File::with_options();
    builder.with_fapl(|list| list.file_locking(false));
    builder
}

pub struct Writer {
    team: Team,
    file: File,
    /// On rank 0.
    draft: Option<Draft>,
    name: PathBuf,
    /// Whether each write is read back, for want of reserved space.
    verify: bool,
}

impl Writer {
    /// Collective.
    pub fn create(team: &Team, destination: &Destination, layout: &Layout) -> Result<Self> {
        let fail = |cause: hdf5::Error| Error::unwritable(&destination.path, cause);
        let made = team.all_await_root(|| {
            let draft = destination.draft(layout.bytes())?;
            let file = unlocked().create(draft.path()).map_err(fail)?;
            layout.create(&file).and(file.close()).map_err(fail)?;
            Ok((draft.reserve(layout.bytes())?, draft))
        })?;
        let verify = team.all_any(made.as_ref().is_some_and(|(reserved, _)| !reserved)) && team.size() > 1;
        let draft = made.map(|(_, draft)| draft);
        let path =
            team.all_gather(draft.as_ref().map_or(&[][..], |draft| draft.path().as_os_str().as_bytes()));
        let (path, mut builder) = (Path::new(std::ffi::OsStr::from_bytes(&path)), unlocked());
        if let Some(world) = team.communicator().filter(|_| team.size() > 1) {
            let visible = std::fs::OpenOptions::new().write(true).open(path);
            team.all_agree(visible.map_err(|cause| {
                Error::unwritable(
                    &destination.path,
                    format!("rank {} does not share the folder: {cause}", team.rank()),
                )
            }))?;
            builder.with_fapl(|list| list.mpio(mpi::raw::AsRaw::as_raw(world), None));
        }
        let file = team.all_agree(builder.open_rw(path).map_err(fail))?;
        Ok(Self { team: team.clone(), file, draft, name: destination.path.clone(), verify })
    }

    /// Collective: this rank's block of a dataset whose first index is u.
    pub fn write(&self, path: &str, values: &[f64]) -> Result<()> {
        // Each collective call is made by all ranks or by none.
        let block = self.agreed(Block::select(&self.file, path, &self.team, values.len()))?;
        self.agreed(block.write(values, self.team.size() > 1))?;
        if self.verify {
            self.agreed(self.file.flush())?;
            self.agreed(block.compare(values))?;
        }
        Ok(())
    }

    /// Collective: an error on all ranks if the call failed on any.
    fn agreed<T>(&self, outcome: hdf5::Result<T>) -> Result<T> {
        self.team.all_agree(outcome.map_err(|cause| Error::unwritable(&self.name, cause)))
    }

    /// Collective: adds the attribute `summary`, if there is one, and gives the file its name.
    pub fn finish(self, summary: Option<&str>) -> Result<()> {
        let fail = |cause: hdf5::Error| Error::unwritable(&self.name, cause);
        self.team.all_agree(self.file.close().map_err(fail))?;
        self.team.all_agree(self.draft.map_or(Ok(()), |draft| {
            if let Some(summary) = summary {
                let file = unlocked().open_rw(draft.path()).map_err(fail)?;
                write_text(&file, "summary", summary).and(file.close()).map_err(fail)?;
            }
            draft.publish()
        }))
    }
}

/// One rank's part of a dataset.
struct Block {
    dataset: Dataset,
    selection: Selection,
    in_file: Dataspace,
    in_memory: Dataspace,
    float: Datatype,
}

impl Block {
    fn select(file: &File, path: &str, team: &Team, len: usize) -> hdf5::Result<Self> {
        let dataset = file.dataset(path)?;
        let own = team.block(dataset.shape()[0]);
        let slices: Vec<SliceOrIndex> =
            (0..dataset.ndim()).map(|n| if n == 0 { own.clone().into() } else { (..).into() }).collect();
        // A rank with no rows still takes part, with an empty selection.
        let selection = if own.is_empty() {
            Selection::Points(ndarray::Array2::zeros((0, 0)))
        } else {
            Hyperslab::from(slices).into()
        };
        let (in_file, in_memory) = (dataset.space()?.select(selection.clone())?, Dataspace::try_new(len)?);
        Ok(Self { dataset, selection, in_file, in_memory, float: Datatype::from_type::<f64>()? })
    }

    /// The safe API writes independently only.
    fn write(&self, values: &[f64], collectively: bool) -> hdf5::Result<()> {
        assert!(self.in_file.selection_size() == values.len() && self.in_memory.size() == values.len());
        // SAFETY: every identifier is open, and `values` is as large as both selections.
        hdf5::sync::sync(|| unsafe {
            let transfer = h5p::H5Pcreate(*h5p::H5P_CLS_DATASET_XFER);
            let mut status = 0;
            if collectively {
                status |= h5p::H5Pset_dxpl_mpio(transfer, H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE);
            }
            let (memory, file) = (self.in_memory.id(), self.in_file.id());
            status |=
                H5Dwrite(self.dataset.id(), self.float.id(), memory, file, transfer, values.as_ptr().cast());
            let written = succeeded(|| status, "H5Dwrite");
            h5p::H5Pclose(transfer);
            written
        })
    }

    fn compare(&self, values: &[f64]) -> hdf5::Result<()> {
        if values.is_empty()
            || self.dataset.read_slice::<f64, _, ndarray::IxDyn>(self.selection.clone())?.iter().eq(values)
        {
            return Ok(());
        }
        Err("the data did not reach the disk; is it full?".into())
    }
}
