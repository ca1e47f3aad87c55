//! `OUT.xdmf`, which describes the fields of a finished file to ParaView.

mod arrays;
mod elements;
mod parts;

use super::Destination;
use super::layout::Table;
use super::mesh;
use super::mesh::View;
use crate::error::{Error, Result};
use crate::reader::dataset;
use crate::runtime::Comm;
use arrays::Arrays;
use elements::{MESH_NAME, document};
use hdf5::File;
use std::io::{self, Write};
use std::path::Path;

const SUFFIX: &str = "xdmf";
const SUFFIX_OF_HORIZONS: &str = "horizons.xdmf";

/// For fields on a lattice.
pub fn write_beside(comm: &Comm, data: &Destination, table: &Table) {
    if !data.mesh {
        return remove_outdated(comm, data, SUFFIX);
    }
    describe(comm, data, SUFFIX, |file| {
        let arrays = Arrays::new(file, &data.path, [mesh::GROUP, &table.group], &table.fields)?;
        let parts = parts::blocks(MESH_NAME, &arrays.shape());
        document(parts.len() > 1, |xml| parts.iter().try_for_each(|part| arrays.structured(xml, part)))
    });
}

/// For a ball. Horizons have no fields, and ParaView's probes drop a field that any part of a file lacks,
/// so they are described apart.
pub fn write_views_beside(comm: &Comm, data: &Destination, patches: &[View], horizons: &[View]) {
    for (suffix, views) in [(SUFFIX, patches), (SUFFIX_OF_HORIZONS, horizons)] {
        let text = |file: &File| {
            document(true, |xml| {
                views.iter().try_for_each(|view| {
                    let arrays = Arrays::new(file, &data.path, [&view.group; 2], &view.fields)?;
                    arrays.unstructured(xml, &view.name, &file.dataset(&view.cells_path())?)
                })
            })
        };
        if views.is_empty() {
            remove_outdated(comm, data, suffix);
        } else {
            describe(comm, data, suffix, text);
        }
    }
}

/// The description of an earlier file of this name.
fn remove_outdated(comm: &Comm, data: &Destination, suffix: &str) {
    let path = data.beside(suffix).path;
    if comm.is_root() && is_ours(&path) {
        // If it stays, it is only in the way.
        let _ = std::fs::remove_file(path);
    }
}

fn is_ours(path: &Path) -> bool {
    std::fs::read_to_string(path).is_ok_and(|text| text.contains(MESH_NAME))
}

/// The data are safe by now, so a failure is only a warning.
fn describe(comm: &Comm, data: &Destination, suffix: &str, text: impl FnOnce(&File) -> io::Result<Vec<u8>>) {
    if let Some(Err(error)) = comm.is_root().then(|| write(data, suffix, text)) {
        log::warn!("{error}");
    }
}

fn write(data: &Destination, suffix: &str, text: impl FnOnce(&File) -> io::Result<Vec<u8>>) -> Result<()> {
    let mut destination = data.beside(suffix);
    // One that describes an earlier file of this name is ours to replace; any other needs --force.
    destination.replace = data.replace || is_ours(&destination.path);
    let draft = destination.draft(0)?;
    let written = dataset::open(&data.path)
        .map_err(io::Error::other)
        .and_then(|file| text(&file))
        .and_then(|text| draft.file().write_all(&text));
    written.map_err(|cause| Error::unwritable(&destination.path, cause))?;
    draft.publish()
}
