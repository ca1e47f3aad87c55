//! The skeleton of a file: attributes, coordinates and empty datasets, made by one rank.

use crate::grid::Grid;
use crate::problem::samples::shape_of;
use crate::schema::layout::FORMAT_VERSION;
use crate::spectral::{Axis, GridSize, Topology};
use hdf5::dataset::{AllocTime, FillTime};
use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, File};
use hdf5_sys::h5::herr_t;
use hdf5_sys::h5i::hid_t;
use std::ffi::{CString, c_char, c_uint};

// From HDF5's high-level library, which the sys crate links but does not declare.
unsafe extern "C" {
    fn H5DSset_scale(scale: hid_t, name: *const c_char) -> herr_t;
    fn H5DSattach_scale(dataset: hid_t, scale: hid_t, dimension: c_uint) -> herr_t;
}

/// Room for the attributes, the summary and HDF5's own records.
const METADATA_BYTES: usize = 96 << 10;

/// Fields on one grid, in one group with their coordinates.
pub struct Table {
    pub group: String,
    /// The name and the nodes of u, v and w.
    pub coordinates: [(&'static str, Vec<f64>); 3],
    pub fields: Vec<String>,
    /// The paths of datasets with one value for each row.
    pub surfaces: Vec<String>,
}

impl Table {
    /// On collocation points. Where a slab has several patches, their Chebyshev coordinate is y, not v.
    pub fn new(group: String, grid: &Grid, fields: Vec<String>) -> Self {
        let has_own = grid.topology == Topology::Slab
            && ["/regions", "/patches"].iter().any(|stem| group.starts_with(stem));
        let name = |axis: Axis| if axis == Axis::V && has_own { "y" } else { axis.name() };
        Self {
            coordinates: Axis::ALL.map(|axis| (name(axis), grid.nodes(axis))),
            group,
            fields,
            surfaces: Vec::new(),
        }
    }

    pub fn size(&self) -> GridSize {
        let [nu, row, nw] = self.coordinates.each_ref().map(|(_, nodes)| nodes.len());
        GridSize { nu, nv: row - 1, nw }
    }

    fn create(&self, file: &File) -> hdf5::Result<()> {
        let (size, group) = (self.size(), file.create_group(&self.group)?);
        let mut scales: Vec<Dataset> = Vec::new();
        for (name, nodes) in [0, 2, 1].map(|axis| &self.coordinates[axis]) {
            let (scale, label) = (
                group.new_dataset_builder().with_data(nodes).create(*name)?,
                CString::new(*name).unwrap_or_default(),
            );
            // SAFETY: the dataset is open and the label is a C string.
            succeeded(|| unsafe { H5DSset_scale(scale.id(), label.as_ptr()) }, "H5DSset_scale")?;
            scales.push(scale);
        }
        if size.nw == 1 {
            scales.remove(1);
        }
        let empty = || unwritten::<f64>(file);
        let shape = shape_of(size);
        for name in &self.fields {
            let dataset = empty().shape(&shape[..]).create(&*format!("{}/{name}", self.group))?;
            for (dimension, scale) in (0..).zip(&scales) {
                // SAFETY: both datasets are open, and the dimension is one of the field's.
                let attach = || unsafe { H5DSattach_scale(dataset.id(), scale.id(), dimension) };
                succeeded(attach, "H5DSattach_scale")?;
            }
        }
        self.surfaces
            .iter()
            .try_for_each(|path| empty().shape(&shape[..shape.len() - 1]).create(&**path).map(drop))
    }
}

/// A fresh file reads as zeros, so nothing is written twice, and zero fields not at all.
pub fn unwritten<T: hdf5::H5Type>(file: &File) -> hdf5::DatasetBuilderEmpty {
    file.new_dataset::<T>().alloc_time(Some(AllocTime::Early)).fill_time(FillTime::Never)
}

/// Makes a raw call under the `hdf5` crate's lock.
pub fn succeeded(call: impl FnOnce() -> herr_t, name: &str) -> hdf5::Result<()> {
    hdf5::sync::sync(|| {
        if call() < 0 {
            Err(hdf5::Error::query().unwrap_or_else(|_| format!("{name} failed").into()))
        } else {
            Ok(())
        }
    })
}

/// A small array that every rank holds whole.
pub struct List {
    pub path: String,
    pub shape: Vec<usize>,
    pub values: Vec<f64>,
}

pub struct Layout {
    /// `result`, `checkpoint` or `export`.
    pub kind: &'static str,
    pub regions: usize,
    pub texts: Vec<(&'static str, String)>,
    pub lists: Vec<List>,
    pub tables: Vec<Table>,
}

pub fn write_text(file: &File, name: &str, text: &str) -> hdf5::Result<()> {
    let text: VarLenUnicode = text.replace('\0', " ").parse().map_err(|_| "the text cannot be stored")?;
    file.new_attr::<VarLenUnicode>().create(name)?.write_scalar(&text)
}

impl Layout {
    /// At least the size of the finished file.
    pub fn bytes(&self) -> u64 {
        let table = |table: &Table| {
            let size = table.size();
            8 * (table.fields.len() * size.points()
                + table.surfaces.len() * size.nu * size.nw
                + size.nu
                + size.nw
                + size.row())
        };
        let small = self
            .texts
            .iter()
            .map(|(_, text)| text.len())
            .chain(self.lists.iter().map(|list| 8 * list.values.len()));
        (self.tables.iter().map(|one| table(one) + METADATA_BYTES).chain(small).sum::<usize>()) as u64
    }

    pub fn create(&self, file: &File) -> hdf5::Result<()> {
        for (name, number) in [("format_version", FORMAT_VERSION), ("regions", self.regions as i64)] {
            file.new_attr::<i64>().create(name)?.write_scalar(&number)?;
        }
        let command_line = std::env::args_os().map(|word| {
            let word = word.to_string_lossy();
            shlex::try_quote(&word).map_or(word.to_string(), Into::into)
        });
        write_text(file, "command_line", &command_line.collect::<Vec<_>>().join(" "))?;
        write_text(file, "program_version", env!("CARGO_PKG_VERSION"))?;
        write_text(file, "kind", self.kind)?;
        self.texts.iter().try_for_each(|(name, text)| write_text(file, name, text))?;
        self.lists.iter().try_for_each(|list| {
            file.new_dataset::<f64>().shape(&list.shape[..]).create(&*list.path)?.write_raw(&list.values)
        })?;
        self.tables.iter().try_for_each(|table| table.create(file))
    }
}
