//! The shape of a table, and what a sum over it costs.

use super::size::{Axis, GridSize};
use super::topology::Topology;
use crate::real::LANES;

/// The entries under the kernel. With twofold refinement, its error is that of rounding.
pub const WIDTH: usize = 2 * LANES;
/// The time to make one entry of a refined table, in the multiply-adds of a sum.
const REFINING_WORK: usize = 80;
/// The same for one barycentric weight.
const WEIGHT_WORK: usize = 20;

/// What the entries along one axis are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// The values at the nodes.
    Nodes,
    /// Coefficients of the kernel. Entry e belongs to the node e − WIDTH/2 of the refined line.
    Kernel,
    /// Chebyshev coefficients without their noisy tail, which may be summed outside [−1, 1].
    Series,
}

/// The shape of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    pub topology: Topology,
    pub size: GridSize,
    pub(super) bases: [Basis; 3],
}

impl Form {
    pub fn basis(self, axis: Axis) -> Basis {
        self.bases[axis as usize]
    }

    pub fn line(self, axis: Axis) -> usize {
        self.topology.line(self.size, axis)
    }

    /// With the kernel along each axis where that shortens the sum.
    pub fn refined(self) -> Self {
        let gains = |axis| self.basis(axis) == Basis::Nodes && self.len(axis) > WIDTH;
        let bases = Axis::ALL.map(|axis| if gains(axis) { Basis::Kernel } else { self.basis(axis) });
        Self { bases, ..self }
    }

    /// The steps of the refined line that points can reach.
    pub fn span(self, axis: Axis) -> usize {
        match (self.topology, axis) {
            (Topology::Shell | Topology::Core, Axis::U) | (Topology::Core, Axis::V) => self.line(axis),
            _ => 2 * self.line(axis),
        }
    }

    pub fn len(self, axis: Axis) -> usize {
        match self.basis(axis) {
            Basis::Kernel => self.span(axis) + WIDTH + 1,
            _ => self.topology.len(self.size, axis),
        }
    }

    /// The number of weights that a point has.
    pub fn width(self, axis: Axis) -> usize {
        if self.basis(axis) == Basis::Kernel { WIDTH } else { self.len(axis) }
    }

    pub(super) fn entries(self) -> usize {
        Axis::ALL.map(|axis| self.len(axis)).iter().product()
    }

    pub fn bytes(self) -> usize {
        size_of::<f64>() * self.entries()
    }

    fn work(self) -> usize {
        let widths = Axis::ALL.map(|axis| self.width(axis));
        widths.iter().product::<usize>() + WEIGHT_WORK * widths.iter().sum::<usize>()
    }

    /// Whether refining costs less than it saves at so many points.
    pub fn repays_refining(self, points: usize) -> bool {
        let refined = self.refined();
        points.saturating_mul(self.work() - refined.work()) > REFINING_WORK * refined.entries()
    }
}
