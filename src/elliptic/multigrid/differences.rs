//! Second-order finite differences on the collocation points.

use crate::elliptic::equation::{Coefficients, Orders};
use crate::grid::Grid;
use crate::spectral::{Axis, GridSize, Topology};
use std::f64::consts::TAU;

/// Of the previous point, the point itself and the next, for derivatives of the orders 0, 1, 2.
pub type Weights = [[f64; 3]; 3];

/// From the parabola through points at the offsets −`before`, 0 and `after`.
pub fn parabola(before: f64, after: f64) -> Weights {
    let (lower, upper) = (before * (before + after), after * (before + after));
    let first = [-after / lower, (after - before) / (before * after), before / upper];
    [[0.0, 1.0, 0.0], first, [2.0 / lower, -2.0 / (before * after), 2.0 / upper]]
}

/// The most points in a stencil.
pub const WIDTH: usize = 19;

/// Where only the value counts.
const NO_SLOPES: Weights = [[0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]];

/// For each point of a row. On the ends of a slab no derivative counts, and on those of a shell the first is
/// one-sided. The last point of a core has its antipode as the next.
fn along_row(grid: &Grid) -> Vec<Weights> {
    let (last, node) = (grid.size.nv, |k: usize| grid.node(Axis::V, k).hi);
    let end = |first: [f64; 3]| [[0.0, 1.0, 0.0], first, [0.0; 3]];
    let weights = |k: usize| match grid.topology {
        Topology::Slab if k == 0 || k == last => NO_SLOPES,
        _ if last == 0 => NO_SLOPES,
        _ if k == 0 => end([0.0, 1.0, -1.0].map(|sign| sign / (node(0) - node(1)))),
        Topology::Shell if k == last => end([1.0, -1.0, 0.0].map(|sign| sign / (node(k - 1) - node(k)))),
        _ => parabola(node(k) - node(k - 1), node(k + 1) - node(k)),
    };
    (0..=last).map(weights).collect()
}

pub struct Differences {
    size: GridSize,
    topology: Topology,
    /// The first u of this rank.
    first: usize,
    /// Along u and w; the entry for v is unused.
    periodic: [Weights; 3],
    pub along_v: Vec<Weights>,
}

impl Differences {
    pub fn new(grid: &Grid) -> Self {
        let periodic = Axis::ALL.map(|axis| match grid.line(axis) {
            1 => NO_SLOPES,
            n => parabola(TAU / n as f64, TAU / n as f64),
        });
        Self {
            size: grid.size,
            topology: grid.topology,
            first: grid.own.start,
            periodic,
            along_v: along_row(grid),
        }
    }

    /// The weights along `axis` of the derivative `orders`, at the point k of a row.
    #[inline]
    pub fn along(&self, axis: Axis, orders: Orders, k: usize) -> [f64; 3] {
        let order = usize::from(orders[axis as usize]);
        let is_mixed = order == 1 && orders != [0, 1, 0];
        match axis {
            // On a sphere a mixed derivative would widen the stencil, where the nodes are uneven.
            Axis::V if is_mixed && self.topology != Topology::Slab => [0.0; 3],
            // On a slab the plain central difference serves.
            Axis::V if is_mixed => {
                let [lower, _, upper] = self.along_v[k][1];
                let central = if upper == 0.0 { 0.0 } else { upper.signum() * (-lower * upper).sqrt() };
                [-central, 0.0, central]
            }
            Axis::V => self.along_v[k][order],
            _ => self.periodic[axis as usize][order],
        }
    }

    /// The global index of a point whose indices may be one step past a period, a pole or the centre.
    fn column(&self, i: isize, j: isize, k: usize) -> usize {
        let (size, nu, nw) = (self.size, self.size.nu as isize, self.size.nw as isize);
        let is_past_pole = self.topology != Topology::Slab && !(0..nu).contains(&i);
        let (i, j) = if is_past_pole { (i.clamp(0, nu - 1), j + nw / 2) } else { (i.rem_euclid(nu), j) };
        let (i, j, k) = if k > size.nv { (nu - 1 - i, j + nw / 2, size.nv) } else { (i, j, k) };
        (i * nw + j.rem_euclid(nw)) as usize * size.row() + k
    }

    /// Calls `entry` with the global column and the value of each term in one row of the Jacobian.
    pub fn row(
        &self,
        coefficients: &Coefficients<'_>,
        diagonal: &[f64],
        point: usize,
        entry: &mut dyn FnMut(usize, f64),
    ) {
        let size = self.size;
        let (i, j, k) = (self.first + point / size.plane(), point / size.row() % size.nw, point % size.row());
        entry(self.first * size.plane() + point, diagonal[point]);
        let used = |axis: Axis, orders: Orders| {
            (-1..=1_isize).zip(self.along(axis, orders, k)).filter(|&(_, weight)| weight != 0.0)
        };
        for &(orders, a) in coefficients {
            for (di, along_u) in used(Axis::U, orders) {
                for (dj, along_w) in used(Axis::W, orders) {
                    for (dk, along_v) in used(Axis::V, orders) {
                        let column = self.column(i as isize + di, j as isize + dj, k.wrapping_add_signed(dk));
                        entry(column, -a[point] * along_u * along_w * along_v);
                    }
                }
            }
        }
    }
}
