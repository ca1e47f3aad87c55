//! Sampled data in HDF5 files, read as the file describes them. Each rank reads its own block.

mod block;
mod coordinates;
mod layout;
mod nodes;
mod variable;

use crate::error::Error;
use crate::grid::Grid;
pub use crate::reader::dataset::{Reading, open, shape_of};
use crate::real::Buffer;
use crate::runtime::Comm;
use crate::spectral::{Axis, GridSize};
use coordinates::Description;
use layout::Layout;
use std::io::Read;
use std::path::{Path, PathBuf};
use variable::{Variable, range_of};

/// Values a period apart may differ by this much of the largest, or by this many rounding errors.
const PERIODIC_TO: f64 = 1e-10;
const PERIODIC_TO_ROUNDINGS: f64 = 100.0;

/// How the formats that are taken for HDF5 begin, and what to do about each.
const OTHER_FORMATS: [(&[u8], &str); 4] = [
    (b"CDF", "classic netCDF; convert it with `nccopy -k nc4`"),
    (b"MATLAB 5", "an old MAT-file; save it with -v7.3"),
    (b"\x93NUMPY", "NumPy's own format; write it with h5py"),
    (b"PK", "a zip archive, as from `numpy.savez`; write it with h5py"),
];

/// Where the samples of one name are.
#[derive(Clone, Debug, PartialEq)]
pub struct SampleFile {
    pub name: String,
    pub path: PathBuf,
    pub dataset: String,
    /// Of its dimensions, if the problem file names them.
    pub axes: Option<Vec<Axis>>,
}

/// This rank's samples, on the nodes of a result.
pub struct Sampled {
    pub grid: Grid,
    pub values: Buffer<f64>,
    /// Their rounding error, relative to the largest.
    pub epsilon: f64,
    /// Already logged.
    pub warnings: Vec<String>,
}

fn other_format(path: &Path) -> Option<String> {
    let mut start = [0; 8];
    // Opening a pipe would wait.
    if !path.is_file() {
        return None;
    }
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).ok()?;
    let (_, advice) = OTHER_FORMATS.iter().find(|(signature, _)| start.starts_with(signature))?;
    Some(format!("it is not an HDF5 file, but {advice}"))
}

/// Collective.
fn agreed<T>(comm: &Comm, outcome: Reading<T>) -> Reading<T> {
    comm.all_agree(outcome.map_err(Error::input)).map_err(|error| error.to_string())
}

impl SampleFile {
    /// Collective.
    pub fn read(&self, comm: &Comm) -> Reading<Sampled> {
        let (samples, layout) = agreed(comm, self.interpret())?;
        let warnings: Vec<_> =
            layout.warnings.iter().map(|warning| format!("{}: {warning}", self.path.display())).collect();
        if comm.is_root() {
            warnings.iter().for_each(|warning| log::warn!("{warning}"));
        }

        let grid = Grid::new(layout.size(), comm);
        let values = agreed(comm, layout.read_block(&samples, &grid))?;
        let range = range_of(&values);
        let largest = comm.all_max(range[0].abs().max(range[1].abs()));
        let noise = comm.all_max(if values.is_empty() { 0.0 } else { samples.noise(range) });
        let tolerance = (PERIODIC_TO * largest).max(PERIODIC_TO_ROUNDINGS * noise);
        agreed(comm, layout.check_repeats(&samples, &grid, tolerance))?;

        let (grid, values) = layout.on_standard_nodes(grid, values);
        Ok(Sampled {
            grid,
            values,
            epsilon: if largest > 0.0 { noise / largest } else { f64::EPSILON },
            warnings,
        })
    }

    fn interpret(&self) -> Reading<(Variable, Layout)> {
        let file = open(&self.path).map_err(|cause| other_format(&self.path).unwrap_or(cause))?;
        let dataset =
            file.dataset(&self.dataset).map_err(|_| format!("it has no dataset {}", self.dataset))?;
        let samples = Variable::new(dataset)?;
        let about_shape =
            |fault: &str| format!("{} has the shape {:?}: {fault}", self.dataset, samples.shape);
        // Lines along each dimension are read whole, so a wild shape must stop here.
        if samples.shape.iter().any(|len| !(1..=2 * GridSize::LIMITS[0].1).contains(len)) {
            return Err(about_shape("no grid has such a size"));
        }
        let mut description = Description::of(&file, &samples)?;
        if let Some(axes) = &self.axes {
            description.name_axes(&samples.shape, axes).map_err(|fault| about_shape(&fault))?;
        }
        let layout = Layout::find(&samples, &description)?;
        for axis in Axis::ALL {
            GridSize::check_size(axis, layout.size().along(axis)).map_err(|fault| about_shape(&fault))?;
        }
        Ok((samples, layout))
    }
}
