//! How the patches and the horizons of a ball are shown.
//!
//! Viewers interpolate linearly, so the six meridians that resolve an axisymmetric field would show a
//! hexagon. Such a patch gets a copy on more angles, with its fields in float32.

use super::cells::{Cells, Globe, Hexahedra};
use super::lattice::{GROUP, NAMES};
use crate::grid::Grid;
use crate::problem::samples::shape_of;
use crate::spectral::{GridSize, Topology};
use crate::store::layout::{Table, unwritten};
use hdf5::File;

/// Meridians that look round enough, and those of a copy. Rings are half as many.
const ENOUGH: usize = 16;
const OF_COPY: usize = 24;

fn viewed_size(size: GridSize) -> GridSize {
    if size.nw >= ENOUGH && 2 * size.nu >= ENOUGH {
        return size;
    }
    GridSize { nu: size.nu.max(OF_COPY / 2), nw: size.nw.max(OF_COPY), ..size }
}

/// At least the size of what shows a patch with this many fields, x, y and z among them.
pub fn view_bytes(size: GridSize, fields: u64) -> u64 {
    let viewed = viewed_size(size);
    let cells = Cells::Patch(Hexahedra { size: viewed, topology: Topology::Core });
    cells.bytes() + if viewed == size { 0 } else { 4 * (fields + 3) * viewed.points() as u64 }
}

pub struct View {
    pub name: String,
    /// Where the points and the fields are.
    pub group: String,
    pub fields: Vec<String>,
    pub cells: Cells,
    /// The grid of a patch's copy, if it needs one.
    pub copy: Option<Grid>,
}

impl View {
    /// None for a patch whose points the 32-bit indices of XDMF's readers cannot count.
    pub fn of_patch(patch: usize, grid: &Grid, table: &Table) -> Option<Self> {
        let (size, name) = (viewed_size(grid.size), format!("patch_{patch}"));
        let copy = (size != grid.size).then(|| grid.resized(size));
        (size.points() <= i32::MAX as usize).then(|| Self {
            cells: Cells::Patch(Hexahedra { size, topology: grid.topology }),
            group: if copy.is_some() { format!("{GROUP}/{name}") } else { table.group.clone() },
            fields: table.fields.clone(),
            name,
            copy,
        })
    }

    pub fn of_horizon(name: &str, [rings, around]: [usize; 2]) -> Self {
        Self {
            name: format!("horizon_{name}"),
            group: format!("/horizons/{name}"),
            fields: Vec::new(),
            cells: Cells::Surface(Globe { rings, around }),
            copy: None,
        }
    }

    pub fn cells_path(&self) -> String {
        format!("{GROUP}/{}/cells", self.name)
    }

    pub fn bytes(&self) -> u64 {
        let copy = self.copy.as_ref().map_or(0, |grid| 4 * (self.fields.len() + 3) * grid.size.points());
        self.cells.bytes() + copy as u64 + (self.fields.len() as u64 + 2) * 512
    }

    /// Places keep all their digits, or the cells around a small hole would collapse.
    pub fn is_rounded(field: &str) -> bool {
        !NAMES.contains(&field)
    }

    pub fn create(&self, file: &File) -> hdf5::Result<()> {
        unwritten::<i32>(file).shape(self.cells.shape()).create(&*self.cells_path())?;
        let Some(grid) = &self.copy else { return Ok(()) };
        self.fields.iter().try_for_each(|name| {
            let empty = if Self::is_rounded(name) { unwritten::<f32>(file) } else { unwritten::<f64>(file) };
            empty.shape(shape_of(grid.size)).create(&*format!("{}/{name}", self.group)).map(drop)
        })
    }
}
