//! The place of each point of a slab or an export, for viewers.
//!
//! A rectilinear mesh would need only the coordinates, but VTK finds no cell in one whose v descends.

use crate::problem::samples::shape_of;
use crate::spectral::Axis;
use crate::store::layout::{Table, unwritten};
use hdf5::File;
use std::ops::Range;

pub const GROUP: &str = "/mesh";
/// Of the datasets that hold the place of each point.
pub const NAMES: [&str; 3] = ["x", "y", "z"];

/// The fastest index, v, is x. Then y is u in 2D; in 3D, y is w and z is u.
pub struct Lattice<'a>(pub &'a Table);

impl Lattice<'_> {
    /// The path of each dataset, and the coordinate that it holds.
    pub fn datasets(&self) -> Vec<(String, Axis)> {
        let axes: &[Axis] =
            if self.0.size().nw == 1 { &[Axis::V, Axis::U] } else { &[Axis::V, Axis::W, Axis::U] };
        NAMES.iter().zip(axes).map(|(name, &axis)| (format!("{GROUP}/{name}"), axis)).collect()
    }

    pub fn bytes(&self) -> u64 {
        (8 * self.datasets().len() * self.0.size().points()) as u64
    }

    pub fn create(&self, file: &File) -> hdf5::Result<()> {
        self.datasets().iter().try_for_each(|(path, _)| {
            unwritten::<f64>(file).shape(shape_of(self.0.size())).create(&**path).map(drop)
        })
    }

    /// One coordinate at all points of some planes.
    pub fn values(&self, axis: Axis, planes: Range<usize>) -> Vec<f64> {
        let (size, nodes) = (self.0.size(), &self.0.coordinates[axis as usize].1);
        let mut values = Vec::with_capacity(planes.len() * size.plane());
        for (u, w) in planes.flat_map(|u| (0..size.nw).map(move |w| (u, w))) {
            values.extend((0..size.row()).map(|v| nodes[[u, v, w][axis as usize]]));
        }
        values
    }
}
