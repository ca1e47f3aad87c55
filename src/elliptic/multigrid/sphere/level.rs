//! The finite-difference operator on one level, relaxed on alternate latitudes, a row at a time.
//!
//! Nothing flows through a pole or the centre, since the area there is zero.

use super::differences::{Weights, parabola};
use crate::grid::Grid;
use crate::real::threads::share;
use crate::real::{Buffer, LANES, Number, Real, vectorised};
use crate::runtime::{Ghosts, block};
use crate::spectral::GridSize;
use std::f64::consts::PI;
use std::ops::Range;

/// c, a_v, a_vv, a_θ, a_θθ and a_φφ at one (θ, v).
pub type Ring = [f64; 6];

/// How a ring is coupled to the previous and the next along v, and along θ.
#[derive(Clone, Copy, Default)]
struct Neighbours {
    radial: [f64; 2],
    polar: [f64; 2],
}

struct Operator {
    size: GridSize,
    own: Range<usize>,
    neighbours: Vec<Neighbours>,
    /// Of the LU factors of each row and mode.
    inverse_pivots: Buffer<f64>,
}

pub struct Level {
    operator: Operator,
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

impl Operator {
    fn new(size: GridSize, own: Range<usize>, rings: &[Ring], radial: &[Weights]) -> Self {
        let (len, nw, points) = (size.row(), size.nw, own.len() * size.slab());
        let squares: Vec<f64> = (0..nw).map(|m| m.min(nw - m).pow(2) as f64).collect();
        let (mut neighbours, mut inverse_pivots) =
            (vec![Neighbours::default(); own.len() * len], Buffer::blank(points));
        let slabs = own.clone().zip(inverse_pivots.chunks_mut(size.slab())).zip(neighbours.chunks_mut(len));
        share(2 * points, slabs, |((i, inverses), neighbours)| {
            let (sin, mut previous, mut upper) =
                (((i as f64 + 0.5) * PI / size.nu as f64).sin(), vec![0.0; nw], 0.0);
            for (k, inverses) in inverses.chunks_mut(nw).enumerate() {
                let ring = rings[i * len + k];
                let (own, diagonal) = stencil(ring, radial[k], [i, size.nu], k == size.nv);
                let (fill, azimuthal) = (own.radial[0] * upper, ring[5] / (sin * sin));
                for ((inverse, previous), square) in inverses.iter_mut().zip(&mut previous).zip(&squares) {
                    *inverse = 1.0 / (diagonal + square * azimuthal - fill * *previous);
                    *previous = *inverse;
                }
                (neighbours[k], upper) = (own, own.radial[1]);
            }
        });
        Self { size, own, neighbours, inverse_pivots }
    }

    /// `rhs` times the first argument, less what the neighbouring latitudes of the `solution` contribute.
    fn coupled<'a>(
        &self,
        share: f64,
        i: usize,
        rhs: &'a [f64],
        solution: impl Fn(usize) -> &'a [f64],
        result: &mut [f64],
    ) {
        let (size, local) = (self.size, i - self.own.start);
        let rhs = &rhs[local * size.slab()..];
        // Past a pole the weight is zero, and any values serve.
        let [north, south] = [i.wrapping_sub(1), i + 1].map(|i| if i < size.nu { solution(i) } else { rhs });
        self.subtract(share, &self.neighbours[local * size.row()..], [rhs, north, south], result);
    }

    fn subtract(
        &self,
        share: f64,
        neighbours: &[Neighbours],
        [rhs, north, south]: [&[f64]; 3],
        result: &mut [f64],
    ) {
        let nw = self.size.nw;
        vectorised!(simd => for (k, result) in result.chunks_mut(nw).enumerate() {
            let [to_north, to_south] = neighbours[k].polar;
            for (first, result) in (k * nw..).step_by(LANES).zip(result.chunks_mut(LANES)) {
                let own = f64::read_some(simd, &rhs[first..]) * share;
                let (north, south) = (f64::read_some(simd, &north[first..]), f64::read_some(simd, &south[first..]));
                f64::write_some(own - north * to_north - south * to_south, result);
            }
        });
    }

    /// Replaces the right-hand sides of one latitude by the solutions of its rows.
    fn solve_rows(&self, i: usize, values: &mut [f64]) {
        let (size, nw, local) = (self.size, self.size.nw, i - self.own.start);
        let neighbours = &self.neighbours[local * size.row()..][..size.row()];
        let inverses = &self.inverse_pivots[local * size.slab()..][..size.slab()];
        vectorised!(simd => for first in (0..nw).step_by(LANES) {
            let (lanes, mut last) = (first..nw.min(first + LANES), 0_f64.splat(simd));
            for ((values, inverses), ring) in values.chunks_exact_mut(nw).zip(inverses.chunks_exact(nw)).zip(neighbours) {
                let (values, inverse) = (&mut values[lanes.clone()], f64::read_some(simd, &inverses[lanes.clone()]));
                last = (f64::read_some(simd, values) * inverse).minus_product(inverse * ring.radial[0], last);
                f64::write_some(last, values);
            }
            for ((values, inverses), ring) in values.chunks_exact_mut(nw).zip(inverses.chunks_exact(nw)).zip(neighbours).rev() {
                let (values, inverse) = (&mut values[lanes.clone()], f64::read_some(simd, &inverses[lanes.clone()]));
                last = f64::read_some(simd, values).minus_product(inverse * ring.radial[1], last);
                f64::write_some(last, values);
            }
        });
    }
}

impl Level {
    /// `rings` are those of all ranks.
    pub fn new(grid: &Grid, rings: &[Ring], radial: &[Weights]) -> Self {
        let size = grid.size;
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
        Self {
            operator: Operator::new(size, grid.own.clone(), rings, radial),
            ghosts,
            rhs,
            solution,
            residual,
        }
    }

    fn relax(&mut self, parity: usize, from_zero: bool) {
        if !from_zero {
            self.ghosts.update(&self.solution);
        }
        let (operator, rhs, copies) = (&self.operator, &self.rhs[..], self.ghosts.beside(&[]));
        let (slab, own) = (operator.size.slab(), &operator.own);
        let (relaxed, others): (Vec<_>, Vec<_>) =
            own.clone().zip(self.solution.chunks_mut(slab)).partition(|(i, _)| i % 2 == parity);
        let other = |i: usize| if own.contains(&i) { &*others[(i - own.start) / 2].1 } else { copies.get(i) };
        share(rhs.len(), relaxed.into_iter(), |(i, values)| {
            if from_zero {
                values.copy_from_slice(&rhs[(i - own.start) * slab..][..slab]);
            } else {
                operator.coupled(1.0, i, rhs, other, values);
            }
            operator.solve_rows(i, values);
        });
    }

    /// Collective. It leaves the residual, which is zero on the latitudes that were relaxed last.
    pub fn smooth_from_zero(&mut self) {
        self.relax(0, true);
        if self.operator.size.nu == 1 {
            return;
        }
        self.relax(1, false);
        self.ghosts.update(&self.solution);
        let (operator, rhs, solution) = (&self.operator, &self.rhs[..], self.ghosts.beside(&self.solution));
        let slabs = operator.own.clone().zip(self.residual.chunks_mut(operator.size.slab()));
        share(rhs.len() / 2, slabs, |(i, slab)| {
            if i % 2 == 0 {
                operator.coupled(0.0, i, rhs, |i| solution.get(i), slab);
            }
        });
    }

    /// Collective.
    pub fn smooth(&mut self) {
        self.relax(0, false);
        self.relax(1, false);
    }
}
