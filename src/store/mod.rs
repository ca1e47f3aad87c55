//! Result files, checkpoints and exports. `docs/result-file.md` describes the formats.

pub mod checkpoint;
mod draft;
mod evaluate;
pub mod export;
mod heights;
mod layout;
pub mod points;
mod reader;
pub mod result;
mod summary;
mod writer;
mod xdmf;

pub use draft::Destination;
pub use reader::ResultFile;
pub use summary::{Communication, Precision, Summary};

/// The format that this release writes, and the latest that it reads.
const FORMAT_VERSION: i64 = 1;

/// Where a region's fields are.
fn region_group(region: usize, regions: usize) -> String {
    if regions == 1 { "/fields".into() } else { format!("/regions/{region}") }
}

pub fn hdf5_version() -> String {
    let (major, minor, patch) = hdf5::library_version();
    format!("{major}.{minor}.{patch}")
}
