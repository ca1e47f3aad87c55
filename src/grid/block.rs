//! The collocation grid and this rank's part of it.

use crate::real::{Dd, Real};
use crate::runtime::Comm;
use crate::spectral::{Axis, Cardinals, GridSize, Topology};
use std::ops::Range;

#[derive(Clone)]
pub struct Grid {
    pub size: GridSize,
    pub topology: Topology,
    pub comm: Comm,
    /// The indices along u that this rank owns.
    pub own: Range<usize>,
}

impl Grid {
    /// Of a slab.
    pub fn new(size: GridSize, comm: &Comm) -> Self {
        Self::with_topology(size, Topology::Slab, comm)
    }

    pub fn with_topology(size: GridSize, topology: Topology, comm: &Comm) -> Self {
        Self { size, topology, comm: comm.clone(), own: comm.block(size.nu) }
    }

    pub fn resized(&self, size: GridSize) -> Self {
        Self::with_topology(size, self.topology, &self.comm)
    }

    /// See [`Topology::line`].
    pub fn line(&self, axis: Axis) -> usize {
        self.topology.line(self.size, axis)
    }

    /// The same rows with `len` values in each.
    pub fn with_row(&self, len: usize) -> Self {
        self.resized(GridSize { nv: len - 1, ..self.size })
    }

    /// This rank's rows.
    pub fn rows(&self) -> usize {
        self.own.len() * self.size.nw
    }

    /// This rank's points.
    pub fn points(&self) -> usize {
        self.rows() * self.size.row()
    }

    pub fn node(&self, axis: Axis, index: usize) -> Dd {
        self.topology.node(self.size, axis, index)
    }

    /// All nodes of an axis, owned or not.
    pub fn nodes<T: Real>(&self, axis: Axis) -> Vec<T> {
        self.topology.nodes(self.size, axis)
    }

    pub fn cardinals<T: Real>(&self, axis: Axis) -> Cardinals<T> {
        Cardinals::new(self.topology, self.size, axis)
    }

    /// What a derivative makes of a rounding error of float64: on the ends of a row, near a pole, near the centre.
    pub fn rounding_of_slopes(&self) -> f64 {
        let GridSize { nu, nv, nw } = self.size;
        let around = nu * nw * if self.topology == Topology::Core { nv } else { 1 };
        f64::EPSILON * around.max(nv * nv) as f64
    }

    /// u and w of each of this rank's rows.
    pub fn row_coordinates<T: Real>(&self) -> [Vec<T>; 2] {
        let (u, w) = (self.nodes::<T>(Axis::U), self.nodes::<T>(Axis::W));
        let (u, w) = u[self.own.clone()].iter().flat_map(|&u| w.iter().map(move |&w| (u, w))).unzip();
        [u, w]
    }

    /// (u, v, w) of one of this rank's points.
    pub fn place(&self, point: usize) -> [f64; 3] {
        let (row, nw) = (point / self.size.row(), self.size.nw);
        let indices = [self.own.start + row / nw, point % self.size.row(), row % nw];
        Axis::ALL.map(|axis| self.node(axis, indices[axis as usize]).hi)
    }
}
