//! How the lines of a grid close up, and where their nodes are.

use super::size::{Axis, GridSize};
use crate::real::elementary::turn;
use crate::real::{Dd, Real};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    /// u and w are periodic.
    Slab,
    /// u is θ and w is φ, and nw is even. A line along u runs down one meridian and up the
    /// opposite one, so it is periodic with 2 nu points and the poles need no treatment.
    Shell,
    /// As a shell. A row is half of a diameter of 2 nv + 2 points, which goes on at the antipode.
    Core,
}

impl Topology {
    /// The number of points of a whole Fourier line, or the degree of a whole Chebyshev line.
    pub fn line(self, size: GridSize, axis: Axis) -> usize {
        match (self, axis) {
            (Self::Shell | Self::Core, Axis::U) => 2 * size.nu,
            (Self::Core, Axis::V) => 2 * size.nv + 1,
            _ => size.along(axis),
        }
    }

    /// The number of points of a whole line.
    pub fn len(self, size: GridSize, axis: Axis) -> usize {
        if axis == Axis::V { self.line(size, axis) + 1 } else { self.line(size, axis) }
    }

    /// With n of [`Self::line`]: 2πi/n along u and w, half a step later for θ, and cos(πk/n) along v.
    pub fn node(self, size: GridSize, axis: Axis, index: usize) -> Dd {
        let n = self.line(size, axis);
        let half_steps = if self != Self::Slab && axis == Axis::U { 2 * index + 1 } else { 2 * index };
        match axis {
            Axis::V => turn(index, 2 * n.max(1)).1,
            _ => Dd::PI * Dd::new(half_steps as f64) / Dd::new(n as f64),
        }
    }

    /// How far the first node of a periodic axis moves between grids of these sizes.
    pub fn offset(self, [from, to]: [GridSize; 2], axis: Axis) -> Dd {
        self.node(to, axis, 0) - self.node(from, axis, 0)
    }

    pub fn nodes<T: Real>(self, size: GridSize, axis: Axis) -> Vec<T> {
        let count = if axis == Axis::V { size.row() } else { size.along(axis) };
        (0..count).map(|index| T::narrow(self.node(size, axis, index))).collect()
    }
}

/// Fejér's weight of the node θ among n, for the mean over a sphere of what depends on θ alone.
pub fn polar_weight(theta: f64, n: usize) -> f64 {
    let series: f64 = (1..=n / 2).map(|j| (2.0 * j as f64 * theta).cos() / (4 * j * j - 1) as f64).sum();
    (1.0 - 2.0 * series) / n as f64
}
