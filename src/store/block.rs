//! One rank's part of a dataset, and its transfer through MPI-IO.

use super::layout::succeeded;
use crate::runtime::Comm;
use hdf5::{Dataset, Dataspace, Datatype, File, H5Type, Hyperslab, Selection, SliceOrIndex};
use hdf5_sys::h5d::H5Dwrite;
use hdf5_sys::h5p::{self, H5FD_mpio_xfer_t};
use std::marker::PhantomData;

pub struct Block<T> {
    dataset: Dataset,
    selection: Selection,
    in_file: Dataspace,
    in_memory: Dataspace,
    datatype: Datatype,
    element: PhantomData<T>,
}

impl<T: H5Type + PartialEq> Block<T> {
    pub fn select(file: &File, path: &str, comm: &Comm, len: usize) -> hdf5::Result<Self> {
        let dataset = file.dataset(path)?;
        let own = comm.block(dataset.shape()[0]);
        let slices: Vec<SliceOrIndex> =
            (0..dataset.ndim()).map(|n| if n == 0 { own.clone().into() } else { (..).into() }).collect();
        // A rank with no rows still takes part, with an empty selection.
        let selection = if own.is_empty() {
            Selection::Points(ndarray::Array2::zeros((0, 0)))
        } else {
            Hyperslab::from(slices).into()
        };
        let (in_file, in_memory) = (dataset.space()?.select(selection.clone())?, Dataspace::try_new(len)?);
        Ok(Self {
            dataset,
            selection,
            in_file,
            in_memory,
            datatype: Datatype::from_type::<T>()?,
            element: PhantomData,
        })
    }

    /// The safe API writes independently only.
    pub fn write(&self, values: &[T], collectively: bool) -> hdf5::Result<()> {
        assert!(self.in_file.selection_size() == values.len() && self.in_memory.size() == values.len());
        // SAFETY: every identifier is open, and `values` is as large as both selections.
        hdf5::sync::sync(|| unsafe {
            let transfer = h5p::H5Pcreate(*h5p::H5P_CLS_DATASET_XFER);
            let mut status = 0;
            if collectively {
                status |= h5p::H5Pset_dxpl_mpio(transfer, H5FD_mpio_xfer_t::H5FD_MPIO_COLLECTIVE);
            }
            let (memory, file) = (self.in_memory.id(), self.in_file.id());
            status |= H5Dwrite(
                self.dataset.id(),
                self.datatype.id(),
                memory,
                file,
                transfer,
                values.as_ptr().cast(),
            );
            let written = succeeded(|| status, "H5Dwrite");
            h5p::H5Pclose(transfer);
            written
        })
    }

    pub fn compare(&self, values: &[T]) -> hdf5::Result<()> {
        if values.is_empty()
            || self.dataset.read_slice::<T, _, ndarray::IxDyn>(self.selection.clone())?.iter().eq(values)
        {
            return Ok(());
        }
        Err("the data did not reach the disk; is it full?".into())
    }
}
