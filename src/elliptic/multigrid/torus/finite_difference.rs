//! Second-order finite differences on the collocation points.

use crate::elliptic::equation::{Coefficients, Orders};
use crate::grid::Grid;
use crate::real::Buffer;
use crate::spectral::Axis;

/// The a_α, and D under the orders (0, 0, 0).
pub type Operator = Vec<(Orders, Buffer<f32>)>;

/// The most points in a stencil.
pub const WIDTH: usize = 19;

/// Weights of the previous point, the point itself and the next, for derivatives of the orders 0, 1, 2.
type Weights = [[f64; 3]; 3];

pub struct Differences {
    /// Along u and w; the entry for v is unused.
    periodic: [Weights; 3],
    /// For each point of a row. At the ends every a_α vanishes, and so do the weights.
    along_v: Vec<Weights>,
}

/// From the parabola through points at the offsets −`before`, 0 and `after`.
fn weights(before: f64, after: f64) -> Weights {
    let (lower, upper) = (before * (before + after), after * (before + after));
    let first = [-after / lower, (after - before) / (before * after), before / upper];
    [[0.0, 1.0, 0.0], first, [2.0 / lower, -2.0 / (before * after), 2.0 / upper]]
}

impl Differences {
    pub fn new(grid: &Grid) -> Self {
        let none = [[0.0, 1.0, 0.0], [0.0; 3], [0.0; 3]];
        let periodic = Axis::ALL.map(|axis| match grid.size.along(axis) {
            1 => none,
            n => weights(std::f64::consts::TAU / n as f64, std::f64::consts::TAU / n as f64),
        });
        let nodes = grid.nodes::<f64>(Axis::V);
        let inner = nodes.windows(3).map(|v| weights(v[1] - v[0], v[2] - v[1]));
        Self { periodic, along_v: [none].into_iter().chain(inner).chain([none]).collect() }
    }

    /// The weights along `axis` of the derivative `orders`, at the point k of a row.
    #[inline]
    pub fn along(&self, axis: Axis, orders: Orders, k: usize) -> [f64; 3] {
        let order = usize::from(orders[axis as usize]);
        match axis {
            // In a mixed derivative the plain central difference serves: the nodes vary smoothly.
            Axis::V if order == 1 && orders != [0, 1, 0] => {
                let [lower, _, upper] = self.along_v[k][1];
                let central = if upper == 0.0 { 0.0 } else { upper.signum() * (-lower * upper).sqrt() };
                [-central, 0.0, central]
            }
            Axis::V => self.along_v[k][order],
            _ => self.periodic[axis as usize][order],
        }
    }

    /// Calls `entry` with the global column and the value of each term in one row of the Jacobian.
    pub fn row(
        &self,
        grid: &Grid,
        coefficients: &Coefficients<'_>,
        diagonal: &[f64],
        point: usize,
        entry: &mut dyn FnMut(usize, f64),
    ) {
        let size = grid.size;
        let (i, j, k) =
            (grid.own.start + point / size.slab(), point / size.row() % size.nw, point % size.row());
        entry(grid.own.start * size.slab() + point, diagonal[point]);
        for &(orders, a) in coefficients {
            let used = |axis: Axis| {
                self.along(axis, orders, k).into_iter().enumerate().filter(|&(_, weight)| weight != 0.0)
            };
            for (di, along_u) in used(Axis::U) {
                for (dj, along_w) in used(Axis::W) {
                    let row = (i + size.nu + di - 1) % size.nu * size.nw + (j + size.nw + dj - 1) % size.nw;
                    used(Axis::V).for_each(|(dk, along_v)| {
                        entry(row * size.row() + k + dk - 1, -a[point] * along_u * along_w * along_v)
                    });
                }
            }
        }
    }
}
