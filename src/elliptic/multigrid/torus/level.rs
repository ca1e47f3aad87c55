//! The finite-difference Jacobian on one grid, split as T − S: T acts within rows and is
//! tridiagonal, S couples a row to its neighbours. Relaxation solves Tx = b + Sx for the rows of
//! one colour of a chessboard in (u, w).

use super::conjugate::Operator;
use super::coupling::Coupling;
use super::lanes::{from_lanes, to_lanes};
use super::tridiagonal::{Across, GROUP, Tridiagonals};
use crate::elliptic::multigrid::differences::Differences;
use crate::grid::Grid;
use crate::real::threads::{Locals, share, share_pieces, share_with};
use crate::real::{Buffer, prefetch, vectorised};
use crate::runtime::{Ghosts, block};
use crate::spectral::Axis;

pub struct Level {
    coupling: Coupling,
    ghosts: Ghosts,
    /// Of a row.
    len: usize,
    /// Of each row.
    colours: Vec<usize>,
    /// For each colour, groups of rows with their factors.
    groups: [Vec<(Vec<usize>, Tridiagonals)>; 2],
    pub rhs: Buffer<f32>,
    pub solution: Buffer<f32>,
    pub residual: Buffer<f32>,
    /// The new rows of one colour, group after group, until all have been found from the old ones.
    across: Buffer<Across>,
    /// For each thread, the right-hand sides of one group, row after row.
    sums: Locals<Vec<f32>>,
}

/// The rows of a field that have one colour.
fn rows_of<'a>(field: &'a mut [f32], len: usize, colours: &[usize], colour: usize) -> Vec<&'a mut [f32]> {
    field.chunks_mut(len).zip(colours).filter(|(_, own)| **own == colour).map(|(row, _)| row).collect()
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
            let mut groups: Vec<_> =
                rows.chunks(GROUP).map(|rows| (rows.to_vec(), Tridiagonals::default())).collect();
            share(2 * grid.points(), groups.iter_mut(), |(rows, factors)| {
                *factors = Tridiagonals::factor(rows.len(), len, |lane, into| bands(rows[lane], into));
            });
            groups
        });

        let [rhs, solution, residual] = [(); 3].map(|()| Buffer::blank(grid.points()));
        let coupling = Coupling::new(grid, &differences, operator);
        let ghosts = Ghosts::new(&grid.comm, size.nu, size.plane(), |rank| {
            match block(size.nu, rank, grid.comm.size()) {
                own if own.is_empty() => Vec::new(),
                own => vec![(own.start + size.nu - 1) % size.nu, own.end % size.nu],
            }
        });
        let across = Buffer::blank(len * groups[0].len().max(groups[1].len()));
        Self {
            coupling,
            ghosts,
            len,
            colours,
            groups,
            rhs,
            solution,
            residual,
            across,
            sums: Locals::default(),
        }
    }

    /// Collective: relaxes both colours from zero, and leaves the residual.
    pub fn smooth_from_zero(&mut self) {
        let (len, mixes_colours, rhs) = (self.len, self.coupling.mixes_colours(), &self.rhs[..]);
        if mixes_colours {
            share_pieces(&mut self.solution, |_, piece| piece.fill(0.0));
        }
        let mut solved = rows_of(&mut self.solution, len, &self.colours, 0);
        let groups = self.groups[0].iter().zip(self.across.chunks_mut(len)).zip(solved.chunks_mut(GROUP));
        share(rhs.len() / 2, groups, |(((rows, factors), across), solved)| {
            to_lanes(rhs, rows, across);
            factors.solve(across);
            from_lanes(across, solved);
        });
        self.relax(1, mixes_colours);
        // A row satisfies Tx = b + Sx for the x that it saw, so its residual is the change in Sx.
        self.ghosts.update(&self.solution);
        let (coupling, colours, x) = (&self.coupling, &self.colours, self.ghosts.beside(&self.solution));
        let (size, make) = (self.residual.len(), || vec![0.0; GROUP * len]);
        share_with(
            size,
            self.residual.chunks_mut(GROUP * len).enumerate(),
            &mut self.sums,
            make,
            |sums, (group, rows)| {
                for (row, residual) in (group * GROUP..).zip(rows.chunks_mut(len)) {
                    if colours[row] == 0 {
                        coupling.apply(&x, row, residual);
                    } else if mixes_colours {
                        coupling.apply(&x, row, &mut sums[..len]);
                        residual
                            .iter_mut()
                            .zip(&*sums)
                            .for_each(|(residual, sum)| *residual = sum - *residual);
                    } else {
                        residual.fill(0.0);
                    }
                }
            },
        );
    }

    /// Collective.
    pub fn smooth(&mut self) {
        self.relax(0, false);
        self.relax(1, false);
    }

    /// If it `keeps` Sx, that goes into the residual of each row that it relaxes.
    fn relax(&mut self, colour: usize, keeps: bool) {
        let (len, lanes): (_, [usize; GROUP]) = (self.len, std::array::from_fn(|lane| lane));
        self.ghosts.update(&self.solution);
        let (coupling, rhs, x) = (&self.coupling, &self.rhs[..], self.ghosts.beside(&self.solution));
        let mut kept = rows_of(&mut self.residual, len, &self.colours, colour);
        let groups = self.groups[colour].iter().zip(self.across.chunks_mut(len)).zip(kept.chunks_mut(GROUP));
        let make = || vec![0.0; GROUP * len];
        share_with(rhs.len(), groups, &mut self.sums, make, |sums, (((rows, factors), across), kept)| {
            for ((&row, sum), kept) in rows.iter().zip(sums.chunks_mut(len)).zip(kept) {
                prefetch(rhs, (row + 2) * len, len.min(256));
                coupling.apply(&x, row, sum);
                if keeps {
                    kept.copy_from_slice(sum);
                }
                let rhs = &rhs[row * len..];
                vectorised!(_simd => sum.iter_mut().zip(rhs).for_each(|(sum, rhs)| *sum += rhs));
            }
            to_lanes(sums, &lanes[..rows.len()], across);
            factors.solve(across);
        });
        let mut solved = rows_of(&mut self.solution, len, &self.colours, colour);
        let groups = self.across.chunks(len).zip(solved.chunks_mut(GROUP));
        share(rhs.len() / 4, groups, |(across, solved)| from_lanes(across, solved));
    }
}
