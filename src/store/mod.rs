//! Result files, checkpoints and exports. `docs/result-file.md` describes the formats.

mod alias;
pub mod ball;
mod block;
pub mod checkpoint;
mod draft;
pub mod export;
mod gathered;
mod heights;
mod layout;
mod mesh;
mod provenance;
pub mod result;
mod shared;
mod writer;
mod xdmf;

pub use draft::Destination;
pub use mesh::view_bytes;
pub use provenance::Provenance;
pub use shared::prove_writable;

pub fn hdf5_version() -> String {
    let (major, minor, patch) = hdf5::library_version();
    format!("{major}.{minor}.{patch}")
}
