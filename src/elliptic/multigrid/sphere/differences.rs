//! Second-order finite differences on the collocation points of a shell or a core.

use crate::elliptic::equation::{Coefficients, Orders};
use crate::grid::Grid;
use crate::spectral::{Axis, Topology};
use std::f64::consts::TAU;

/// Of the previous point, the point itself and the next, for derivatives of the orders 0, 1, 2.
pub type Weights = [[f64; 3]; 3];

/// From the parabola through points at the offsets −`before`, 0 and `after`.
pub fn parabola(before: f64, after: f64) -> Weights {
    let (lower, upper) = (before * (before + after), after * (before + after));
    let first = [-after / lower, (after - before) / (before * after), before / upper];
    [[0.0, 1.0, 0.0], first, [2.0 / lower, -2.0 / (before * after), 2.0 / upper]]
}

/// For each point of a row. A boundary has a one-sided first derivative. The last point of a core
/// has its antipode as the next.
pub fn along_row(grid: &Grid) -> Vec<Weights> {
    let (last, node) = (grid.size.nv, |k: usize| grid.node(Axis::V, k).hi);
    let end = |first: [f64; 3]| [[0.0, 1.0, 0.0], first, [0.0; 3]];
    let weights = |k: usize| match k {
        _ if last == 0 => end([0.0; 3]),
        0 => end([0.0, 1.0, -1.0].map(|sign| sign / (node(0) - node(1)))),
        _ if k == last && grid.topology == Topology::Shell => {
            end([1.0, -1.0, 0.0].map(|sign| sign / (node(k - 1) - node(k))))
        }
        _ => parabola(node(k) - node(k - 1), node(k + 1) - node(k)),
    };
    (0..=last).map(weights).collect()
}

pub struct Differences<'g> {
    grid: &'g Grid,
    along_v: Vec<Weights>,
}

impl<'g> Differences<'g> {
    pub fn new(grid: &'g Grid) -> Self {
        Self { grid, along_v: along_row(grid) }
    }

    /// The global index of a point whose indices may be one step past a pole or the centre.
    fn column(&self, i: isize, j: isize, k: usize) -> usize {
        let (size, nu, nw) = (self.grid.size, self.grid.size.nu as isize, self.grid.size.nw as isize);
        let (i, j) = if (0..nu).contains(&i) { (i, j) } else { (i.clamp(0, nu - 1), j + nw / 2) };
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
        let (grid, size) = (self.grid, self.grid.size);
        let (i, j, k) =
            (grid.own.start + point / size.slab(), point / size.row() % size.nw, point % size.row());
        entry(grid.own.start * size.slab() + point, diagonal[point]);
        let used = |axis: Axis, orders: Orders| {
            let step = TAU / grid.line(axis) as f64;
            let weights = if axis == Axis::V { self.along_v[k] } else { parabola(step, step) };
            (-1..=1_isize)
                .zip(weights[usize::from(orders[axis as usize])])
                .filter(|&(_, weight)| weight != 0.0)
        };
        // Mixed derivatives with v would widen the stencil, where the nodes are uneven.
        for &(orders, a) in
            coefficients.iter().filter(|(orders, _)| orders[1] == 0 || orders[0] + orders[2] == 0)
        {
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
