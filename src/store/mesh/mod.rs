//! The group `/mesh`: what a viewer needs beside the fields.

mod cells;
mod lattice;
mod view;

pub use lattice::{GROUP, Lattice, NAMES};
pub use view::{View, view_bytes};
