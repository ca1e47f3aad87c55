//! The finite-difference Jacobian on one grid, split as T − S: T acts within rows and is
//! tridiagonal, S couples a row to its neighbours. Relaxation solves Tx = b + Sx for the rows of
//! one colour of a chessboard in (u, w).

use super::coupling::Coupling;
use super::finite_difference::Differences;
use super::lanes::{from_lanes, to_lanes};
use super::tridiagonal::{Across, GROUP, Tridiagonals};
use crate::elliptic::equation::Orders;
use crate::grid::Grid;
use crate::real::{Buffer, prefetch, vectorised};
use crate::spectral::Axis;

/// The a_α, and D under the orders (0, 0, 0).
pub type Operator = Vec<(Orders, Buffer<f32>)>;

pub struct Level {
    coupling: Coupling,
    /// Of each row.
    colours: Vec<usize>,
    /// For each colour, groups of rows with their factors.
    groups: [Vec<(Vec<usize>, Tridiagonals)>; 2],
    pub rhs: Buffer<f32>,
    pub solution: Buffer<f32>,
    pub residual: Buffer<f32>,
    across: Vec<Across>,
    /// The right-hand sides of one group, row after row.
    sums: Vec<f32>,
}

impl Level {
    pub fn new(grid: &Grid, operator: Operator) -> Self {
        let (size, differences, len) = (grid.size, Differences::new(grid), grid.size.row());
        // The part of each term that stays in the row, for each point of a row.
        let within: Vec<(&[f32], [Vec<f64>; 3])> = (operator.iter())
            .filter_map(|&(orders, ref a)| {
                let centre =
                    differences.along(Axis::U, orders, 0)[1] * differences.along(Axis::W, orders, 0)[1];
                let factor = if orders == [0; 3] { 1.0 } else { -centre };
                let band =
                    |n: usize| (0..len).map(|k| factor * differences.along(Axis::V, orders, k)[n]).collect();
                (factor != 0.0).then(|| (&a[..], [0, 1, 2].map(band)))
            })
            .collect();
        let bands = |row: usize, bands: &mut [Vec<f64>; 3]| {
            for (n, band) in bands.iter_mut().enumerate() {
                band.fill(0.0);
                for (a, weights) in &within {
                    for ((sum, &a), weight) in band.iter_mut().zip(&a[row * len..]).zip(&weights[n]) {
                        *sum += f64::from(a) * weight;
                    }
                }
            }
        };
        let colours: Vec<usize> =
            (0..grid.rows()).map(|row| (grid.own.start + row / size.nw + row % size.nw) % 2).collect();
        let groups = [0, 1].map(|colour| {
            let rows: Vec<usize> = (0..grid.rows()).filter(|&row| colours[row] == colour).collect();
            let factor =
                |rows: &[usize]| Tridiagonals::factor(rows.len(), len, |lane, into| bands(rows[lane], into));
            rows.chunks(GROUP).map(|rows| (rows.to_vec(), factor(rows))).collect()
        });

        let [rhs, solution, residual] = [(); 3].map(|()| Buffer::blank(grid.points()));
        let coupling = Coupling::new(grid, &differences, operator);
        Self {
            coupling,
            colours,
            groups,
            rhs,
            solution,
            residual,
            across: vec![[0.0; GROUP]; len],
            sums: vec![0.0; GROUP * len],
        }
    }

    /// Collective: relaxes both colours from zero, and leaves the residual.
    pub fn smooth_from_zero(&mut self) {
        let (len, mixes_colours) = (self.across.len(), self.coupling.mixes_colours());
        if mixes_colours {
            self.solution.fill(0.0);
        }
        for (rows, factors) in &self.groups[0] {
            to_lanes(&self.rhs, rows, &mut self.across);
            factors.solve(&mut self.across);
            from_lanes(&self.across, rows, &mut self.solution);
        }
        self.relax(1, mixes_colours);
        // A row satisfies Tx = b + Sx for the x that it saw, so its residual is the change in Sx.
        self.coupling.share(&self.solution);
        for (row, residual) in self.residual.chunks_mut(len).enumerate() {
            if self.colours[row] == 0 {
                self.coupling.apply(&self.solution, row, residual);
            } else if mixes_colours {
                self.coupling.apply(&self.solution, row, &mut self.sums[..len]);
                residual.iter_mut().zip(&self.sums).for_each(|(residual, sum)| *residual = sum - *residual);
            } else {
                residual.fill(0.0);
            }
        }
    }

    /// Collective.
    pub fn smooth(&mut self) {
        self.relax(0, false);
        self.relax(1, false);
    }

    /// If it `keeps` Sx, that goes into the residual of each row that it relaxes.
    fn relax(&mut self, colour: usize, keeps: bool) {
        let (len, lanes): (_, [usize; GROUP]) = (self.across.len(), std::array::from_fn(|lane| lane));
        self.coupling.share(&self.solution);
        for (rows, factors) in &self.groups[colour] {
            for (&row, sum) in rows.iter().zip(self.sums.chunks_mut(len)) {
                prefetch(&self.rhs, (row + 2) * len, len.min(256));
                self.coupling.apply(&self.solution, row, sum);
                if keeps {
                    self.residual[row * len..][..len].copy_from_slice(sum);
                }
                let rhs = &self.rhs[row * len..];
                vectorised!(_simd => sum.iter_mut().zip(rhs).for_each(|(sum, rhs)| *sum += rhs));
            }
            to_lanes(&self.sums, &lanes[..rows.len()], &mut self.across);
            factors.solve(&mut self.across);
            from_lanes(&self.across, rows, &mut self.solution);
        }
    }
}
