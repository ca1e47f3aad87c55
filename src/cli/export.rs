//! `hyperboloid export`.

use super::eval::chosen_fields;
use crate::reader::ResultFile;
use crate::runtime::Comm;
use crate::solve::resources::check_memory;
use crate::spectral::GridSize;
use crate::store::{Destination, export};
use mpi::topology::SimpleCommunicator;
use std::path::PathBuf;

/// Write a result on a uniform grid, with ghost points past scri
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  hyperboloid export two-scri.h5 --grid 128x200 --ghosts 3 -o uniform.h5
  hyperboloid export binary.h5 --grid 80x80x160 --box -5,5,-5,5,-12,8 --fill-holes -o near.h5")]
pub struct Export {
    /// A result of `solve`
    #[arg(value_name = "OUT.h5")]
    result: PathBuf,
    /// NU and NW points, and NV equal steps from v = 1 down to v = -1; for a ball, NXxNYxNZ equal steps
    #[arg(long, value_name = "NUxNV[xNW]")]
    grid: GridSize,
    /// Further points past each of v = 1 and v = -1; for a ball, past each face of the box and past scri
    #[arg(long, value_name = "N", default_value_t = 0, value_parser = clap::value_parser!(u16).range(..=1024))]
    ghosts: u16,
    /// The fields to write [default: the conformal data]
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    fields: Vec<String>,
    /// The part of a ball to cover [default: the cube around it]
    #[arg(long = "box", value_name = "X0,X1,Y0,Y1,Z0,Z1", value_parser = parse_box, allow_hyphen_values = true)]
    bounds: Option<[[f64; 2]; 3]>,
    /// Fill the holes smoothly, with data that break the constraints
    #[arg(long)]
    fill_holes: bool,
    /// The file to write
    #[arg(short, long, value_name = "UNIFORM.h5")]
    output: PathBuf,
    /// Replace an existing output
    #[arg(long)]
    force: bool,
}

fn parse_box(text: &str) -> Result<[[f64; 2]; 3], &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|word| word.trim().parse().ok()).collect();
    let bounds = match numbers.as_deref() {
        Some(&[x0, x1, y0, y1, z0, z1]) => [[x0, x1], [y0, y1], [z0, z1]],
        _ => return Err("a box is six numbers, as in -2,2,-2,2,0,10"),
    };
    let is_sound = |&[low, high]: &[f64; 2]| low < high && (high - low).is_finite();
    bounds
        .iter()
        .all(is_sound)
        .then_some(bounds)
        .ok_or("each lower bound must be finite and below its upper bound")
}

impl Export {
    pub fn run(self, world: &SimpleCommunicator) -> crate::error::Result<()> {
        let (comm, destination) = (Comm::new(world), Destination::new(&self.output, self.force));
        let mut result = comm.all_agree(ResultFile::open(&self.result))?;
        // Each field is needed once or twice, at many points.
        result.limit_cache(64 << 20);
        comm.all_await_root(|| destination.check_spares([self.result.as_path()].into_iter()))?;
        let request = export::Request {
            size: self.grid,
            ghosts: self.ghosts.into(),
            names: chosen_fields(&self.fields),
            bounds: self.bounds,
            fill_holes: self.fill_holes,
        };
        let plan = export::Plan::new(&result, request)?;
        let (largest, bytes) = plan.memory(&comm);
        check_memory(&comm, largest, bytes)?;
        plan.write(&comm, &destination)?;
        if self.fill_holes
            && let Some(warning) = result.filling_warning()
        {
            log::warn!("{warning}");
        }
        log::info!("wrote {}", destination.path.display());
        Ok(())
    }
}
