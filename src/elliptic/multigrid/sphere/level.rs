//! The finite-difference operator on one level, relaxed on alternate latitudes, a row at a time.
//!
//! Nothing flows through a pole or the centre, since the area there is zero.

use super::differences::{Weights, parabola};
use crate::grid::Grid;
use crate::real::{Buffer, vectorised};
use crate::runtime::{Ghosts, block};
use std::f64::consts::PI;

/// c, a_v, a_vv, a_θ, a_θθ and a_φφ at one (θ, v).
pub type Ring = [f64; 6];

/// How a ring is coupled to the previous and the next along v, and along θ.
#[derive(Clone, Copy)]
struct Neighbours {
    radial: [f64; 2],
    polar: [f64; 2],
}

pub struct Level {
    grid: Grid,
    neighbours: Vec<Neighbours>,
    /// Of the LU factors of each row and mode.
    inverse_pivots: Buffer<f64>,
    ghosts: Ghosts<f64>,
    pub rhs: Buffer<f64>,
    pub solution: Buffer<f64>,
    pub residual: Buffer<f64>,
}

/// The entries of the matrix at one ring, with the diagonal for m = 0.
fn stencil(
    [c, a_v, a_vv, a_u, a_uu, _]: Ring,
    radial: Weights,
    [i, nu]: [usize; 2],
    is_last: bool,
) -> (Neighbours, f64) {
    let step = PI / nu as f64;
    let (along_u, cotangent) = (parabola(step, step), 1.0 / ((i as f64 + 0.5) * step).tan());
    let mut radial = [0, 2].map(|n| -a_v * radial[1][n] - a_vv * radial[2][n]);
    // A drift that a coarse step does not resolve must not make a coupling positive.
    let mut polar =
        [0, 2].map(|n| (-(a_u + a_uu * cotangent) * along_u[1][n] - a_uu * along_u[2][n]).min(0.0));
    radial[1] *= f64::from(!is_last);
    polar = [polar[0] * f64::from(i > 0), polar[1] * f64::from(i + 1 < nu)];
    (Neighbours { radial, polar }, c - radial[0] - radial[1] - polar[0] - polar[1])
}

impl Level {
    /// `rings` are those of all ranks.
    pub fn new(grid: &Grid, rings: &[Ring], radial: &[Weights]) -> Self {
        let (size, len, nw) = (grid.size, grid.size.row(), grid.size.nw);
        let squares: Vec<f64> = (0..nw).map(|m| m.min(nw - m).pow(2) as f64).collect();
        let (mut neighbours, mut inverse_pivots) = (Vec::<Neighbours>::new(), Buffer::blank(grid.points()));
        for (i, inverses) in grid.own.clone().zip(inverse_pivots.chunks_mut(size.slab())) {
            let (sin, mut previous) = (((i as f64 + 0.5) * PI / size.nu as f64).sin(), vec![0.0; nw]);
            for (k, inverses) in inverses.chunks_mut(nw).enumerate() {
                let ring = rings[i * len + k];
                let (own, diagonal) = stencil(ring, radial[k], [i, size.nu], k == size.nv);
                let fill = own.radial[0] * neighbours.last().map_or(0.0, |before| before.radial[1]);
                for ((inverse, previous), square) in inverses.iter_mut().zip(&mut previous).zip(&squares) {
                    *inverse = 1.0 / (diagonal + square * ring[5] / (sin * sin) - fill * *previous);
                    *previous = *inverse;
                }
                neighbours.push(own);
            }
        }
        let reads = |rank: usize| {
            let own = block(size.nu, rank, grid.team.size());
            if own.is_empty() {
                Vec::new()
            } else {
                vec![own.start.saturating_sub(1), own.end.min(size.nu - 1)]
            }
        };
        let [rhs, solution, residual] = [(); 3].map(|()| Buffer::zeros(grid.points()));
        let ghosts = Ghosts::new(&grid.team, size.nu, size.slab(), reads);
        Self { grid: grid.clone(), neighbours, inverse_pivots, ghosts, rhs, solution, residual }
    }

    /// `rhs` times the first argument, less what the neighbouring latitudes contribute.
    fn coupled(&self, share: f64, i: usize, result: &mut [f64]) {
        let (size, local) = (self.grid.size, i - self.grid.own.start);
        let [north, south] =
            [i.saturating_sub(1), (i + 1).min(size.nu - 1)].map(|i| self.ghosts.slab(&self.solution, i));
        let rhs = &self.rhs[local * size.slab()..];
        vectorised!(_simd => for (k, result) in result.chunks_mut(size.nw).enumerate() {
            let ([to_north, to_south], at) = (self.neighbours[local * size.row() + k].polar, k * size.nw);
            for (((result, rhs), north), south) in result.iter_mut().zip(&rhs[at..]).zip(&north[at..]).zip(&south[at..]) {
                *result = share * rhs - to_north * north - to_south * south;
            }
        });
    }

    /// Replaces the right-hand sides of one latitude by the solutions of its rows.
    fn solve_rows(&self, i: usize, values: &mut [f64]) {
        let (size, nw, local) = (self.grid.size, self.grid.size.nw, i - self.grid.own.start);
        let neighbours = &self.neighbours[local * size.row()..][..size.row()];
        let inverses = &self.inverse_pivots[local * size.slab()..][..size.slab()];
        vectorised!(_simd => {
            values[..nw].iter_mut().zip(inverses).for_each(|(value, inverse)| *value *= inverse);
            for k in 1..size.row() {
                let (done, rest) = values.split_at_mut(k * nw);
                for ((value, before), inverse) in rest[..nw].iter_mut().zip(&done[(k - 1) * nw..]).zip(&inverses[k * nw..]) {
                    *value = (*value - neighbours[k].radial[0] * before) * inverse;
                }
            }
            for k in (0..size.nv).rev() {
                let (rest, done) = values.split_at_mut((k + 1) * nw);
                for ((value, after), inverse) in rest[k * nw..].iter_mut().zip(&done[..nw]).zip(&inverses[k * nw..]) {
                    *value -= neighbours[k].radial[1] * inverse * after;
                }
            }
        });
    }

    fn relax(&mut self, parity: usize, from_zero: bool) {
        let (slab, own) = (self.grid.size.slab(), self.grid.own.clone());
        let mut values = vec![0.0; slab];
        if !from_zero {
            self.ghosts.update(&self.solution);
        }
        for i in own.clone().filter(|i| i % 2 == parity) {
            let start = (i - own.start) * slab;
            if from_zero {
                values.copy_from_slice(&self.rhs[start..][..slab])
            } else {
                self.coupled(1.0, i, &mut values)
            }
            self.solve_rows(i, &mut values);
            self.solution[start..][..slab].copy_from_slice(&values);
        }
    }

    /// Collective. It leaves the residual, which is zero on the latitudes that were relaxed last.
    pub fn smooth_from_zero(&mut self) {
        self.relax(0, true);
        if self.grid.size.nu == 1 {
            return;
        }
        self.relax(1, false);
        self.ghosts.update(&self.solution);
        let mut residual = std::mem::take(&mut self.residual);
        let slabs = self.grid.own.clone().zip(residual.chunks_mut(self.grid.size.slab()));
        slabs.filter(|(i, _)| i % 2 == 0).for_each(|(i, slab)| self.coupled(0.0, i, slab));
        self.residual = residual;
    }

    /// Collective.
    pub fn smooth(&mut self) {
        self.relax(0, false);
        self.relax(1, false);
    }
}
