//! The group `/mesh`: what a viewer needs beside the fields.

mod cells;
mod lattice;
mod names;
mod view;

pub use lattice::Lattice;
pub use names::{GROUP, NAMES};
pub use view::{View, view_bytes};
