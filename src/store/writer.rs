//! Writes a file from all ranks, on a disk or in memory.

use super::draft::Destination;
use super::gathered::Gathered;
use super::layout::{Layout, Table};
use super::mesh::{Lattice, View};
use super::shared::Shared;
use crate::error::Result;
use crate::runtime::Comm;
use bytemuck::Pod;
use hdf5::{File, H5Type};

pub enum Writer {
    OnDisk(Shared),
    InMemory(Gathered),
}

impl Writer {
    /// Collective. The plain fields of a slab's result or of an export get a lattice.
    pub fn create(comm: &Comm, destination: &Destination, layout: &Layout) -> Result<Self> {
        let is_shown =
            |table: &&Table| table.group == "/fields" && layout.kind != "checkpoint" && destination.mesh;
        let Some(lattice) = layout.tables.iter().find(is_shown).map(Lattice) else {
            return Self::with_views(comm, destination, layout, &[]);
        };
        let skeleton = |file: &File| layout.create(file).and_then(|()| lattice.create(file));
        let writer = Self::begin(comm, destination, layout.bytes() + lattice.bytes(), skeleton)?;
        for (path, axis) in lattice.datasets() {
            writer.write(&path, &lattice.values(axis, comm.block(lattice.0.size().nu)))?;
        }
        Ok(writer)
    }

    /// Collective.
    pub fn with_views(
        comm: &Comm,
        destination: &Destination,
        layout: &Layout,
        views: &[&View],
    ) -> Result<Self> {
        let bytes = layout.bytes() + views.iter().map(|view| view.bytes()).sum::<u64>();
        let writer = Self::begin(comm, destination, bytes, |file| {
            layout.create(file).and_then(|()| views.iter().try_for_each(|view| view.create(file)))
        })?;
        for view @ View { cells, .. } in views {
            writer.write(&view.cells_path(), &cells.values(comm.block(cells.shape()[0])))?;
        }
        Ok(writer)
    }

    fn begin(
        comm: &Comm,
        destination: &Destination,
        bytes: u64,
        skeleton: impl FnOnce(&File) -> hdf5::Result<()>,
    ) -> Result<Self> {
        if destination.is_in_memory() {
            Gathered::begin(comm, &destination.path, bytes, skeleton).map(Self::InMemory)
        } else {
            Shared::begin(comm, destination, bytes, skeleton).map(Self::OnDisk)
        }
    }

    /// Collective: this rank's block of a dataset whose first index is u.
    pub fn write<T: H5Type + Pod + PartialEq>(&self, path: &str, values: &[T]) -> Result<()> {
        match self {
            Self::OnDisk(file) => file.write(path, values),
            Self::InMemory(file) => file.write(path, values),
        }
    }

    /// Collective: adds the attribute `summary`, if there is one, and gives the file its name.
    pub fn finish(self, summary: Option<&str>) -> Result<()> {
        match self {
            Self::OnDisk(file) => file.finish(summary),
            Self::InMemory(file) => file.finish(summary),
        }
    }
}
