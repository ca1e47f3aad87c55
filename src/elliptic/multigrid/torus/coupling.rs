//! The part S of the finite-difference Jacobian that couples a row to its neighbours.

use super::conjugate::Operator;
use crate::elliptic::equation::Orders;
use crate::elliptic::multigrid::differences::Differences;
use crate::grid::Grid;
use crate::real::threads::share;
use crate::real::{Buffer, prefetch, vectorised};
use crate::runtime::Planes;
use crate::spectral::{Axis, GridSize};
use fearless_simd::{f32x8, prelude::*};

const WIDTH: usize = 8;

/// The terms that reach the two neighbours along u, or along w. Each is a_α times its weight.
struct Side {
    axis: Axis,
    first: Buffer<f32>,
    second: Buffer<f32>,
    with_v: Buffer<f32>,
}

pub struct Coupling {
    size: GridSize,
    /// The first u of this rank.
    first: usize,
    sides: Vec<Side>,
    /// The term in ∂_u∂_w.
    corners: Option<Buffer<f32>>,
}

impl Coupling {
    pub fn new(grid: &Grid, differences: &Differences, mut operator: Operator) -> Self {
        let size = grid.size;
        let mut weighted = |orders: Orders| {
            let (_, mut a) = operator.swap_remove(operator.iter().position(|term| term.0 == orders)?);
            let weight = |k: usize| {
                let axes = Axis::ALL.into_iter().filter(|&axis| orders[axis as usize] > 0);
                axes.map(|axis| differences.along(axis, orders, k)[2]).product::<f64>() as f32
            };
            let weights: Vec<f32> = (0..size.row()).map(weight).collect();
            share(a.len() / 4, a.chunks_mut(size.plane()), |plane| {
                plane
                    .chunks_mut(size.row())
                    .for_each(|row| row.iter_mut().zip(&weights).for_each(|(a, weight)| *a *= weight));
            });
            Some(a)
        };
        let sides: Vec<Side> = ([Axis::U, Axis::W].into_iter().filter(|&axis| size.along(axis) > 1))
            .map(|axis| {
                let [first, second, with_v] = [[1, 0], [2, 0], [1, 1]].map(|[own, along_v]| {
                    let orders = if axis == Axis::U { [own, along_v, 0] } else { [0, along_v, own] };
                    weighted(orders).unwrap_or_else(|| Buffer::zeros(grid.points()))
                });
                Side { axis, first, second, with_v }
            })
            .collect();
        let corners = (sides.len() == 2).then(|| weighted([1, 0, 1])).flatten();
        Self { size, first: grid.own.start, sides, corners }
    }

    /// Whether any row has a neighbour of its own colour on the chessboard.
    pub fn mixes_colours(&self) -> bool {
        self.corners.is_some() || self.sides.iter().any(|side| self.size.along(side.axis) % 2 == 1)
    }

    /// Sx for one of this rank's rows.
    pub fn apply(&self, x: &Planes<'_, f32>, row: usize, sum: &mut [f32]) {
        let (size, len) = (self.size, sum.len());
        let around = |index: usize, n: usize| {
            [if index == 0 { n } else { index } - 1, index, if index + 1 == n { 0 } else { index + 1 }]
        };
        let planes = around(self.first + row / size.nw, size.nu).map(|i| x.get(i));
        let columns = around(row % size.nw, size.nw);
        let at = |di: usize, dj: usize| &planes[di][columns[dj] * len..][..len];
        let stencil =
            |side: &'_ Side| if side.axis == Axis::U { [at(0, 1), at(2, 1)] } else { [at(1, 0), at(1, 2)] };
        let own = row * len..(row + 1) * len;
        let mut sides = self.sides.iter().map(|side| {
            let [before, after] = stencil(side);
            [before, after, &side.first[own.clone()], &side.second[own.clone()], &side.with_v[own.clone()]]
        });
        let (Some(one), other) = (sides.next(), sides.next()) else { return sum.fill(0.0) };
        let corners =
            self.corners.as_ref().map(|a| [at(0, 0), at(0, 2), at(2, 0), at(2, 2), &a[own.clone()]]);

        // `get` reads one value or a vector. `reach` is 0 at the ends, where no derivative along v counts.
        macro_rules! total {
            ($get:ident, $k:expr, $reach:expr) => {{
                let (k, below, above) = ($k, $k - $reach, $k + $reach);
                macro_rules! side {
                    ($side:expr) => {{
                        let [before, after, first, second, with_v] = $side;
                        let twist = ($get!(after, above) - $get!(after, below))
                            - ($get!(before, above) - $get!(before, below));
                        let (before, after) = ($get!(before, k), $get!(after, k));
                        $get!(first, k) * (after - before)
                            + $get!(second, k) * (after + before)
                            + $get!(with_v, k) * twist
                    }};
                }
                let mut total = side!(one);
                if let Some(other) = other {
                    total += side!(other);
                }
                if let Some([a, b, c, d, factor]) = corners {
                    total += $get!(factor, k) * (($get!(d, k) - $get!(c, k)) - ($get!(b, k) - $get!(a, k)));
                }
                total
            }};
        }
        macro_rules! value {
            ($values:ident, $k:ident) => {
                $values[$k]
            };
        }
        if len < WIDTH + 2 {
            return (0..len).for_each(|k| sum[k] = total!(value, k, usize::from(0 < k && k + 1 < len)));
        }
        for a in one[2..]
            .iter()
            .chain(other.iter().flat_map(|side| &side[2..]))
            .chain(corners.iter().map(|all| &all[4]))
        {
            prefetch(a, 2 * len, len.min(256));
        }
        vectorised!(simd => {
            macro_rules! vector {
                ($values:ident, $k:ident) => { f32x8::from_slice(simd, &$values[$k..$k + WIDTH]) };
            }
            // The last vector overlaps the one before it.
            for start in (1..len - 1).step_by(WIDTH) {
                let k = start.min(len - 1 - WIDTH);
                total!(vector, k, 1).store_slice(&mut sum[k..k + WIDTH]);
            }
            for k in [0, len - 1] {
                sum[k] = total!(value, k, 0);
            }
        });
    }
}
