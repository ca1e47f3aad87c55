//! The finite-difference operator on one level, relaxed on alternate latitudes, a row at a time.
//!
//! Nothing flows through a pole or the centre, since the area there is zero.

use crate::elliptic::multigrid::differences::{Weights, parabola};
use crate::grid::Grid;
use crate::real::threads::share;
use crate::real::{Buffer, LANES, Number, Real, vectorised};
use crate::runtime::{Ghosts, block};
use crate::spectral::GridSize;
use std::f64::consts::PI;
use std::ops::Range;

/// The vectors of modes that are solved for side by side, so that none waits for its last step.
const CHAINS: usize = 3;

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
    if is_last {
        radial[1] = 0.0;
    }
    if i == 0 {
        polar[0] = 0.0;
    }
    if i + 1 == nu {
        polar[1] = 0.0;
    }
    (Neighbours { radial, polar }, c - radial[0] - radial[1] - polar[0] - polar[1])
}

impl Operator {
    fn new(size: GridSize, own: Range<usize>, rings: &[Ring], radial: &[Weights]) -> Self {
        let (len, nw, points) = (size.row(), size.nw, own.len() * size.plane());
        let squares: Vec<f64> = (0..nw).map(|m| m.min(nw - m).pow(2) as f64).collect();
        let (mut neighbours, mut inverse_pivots) =
            (vec![Neighbours::default(); own.len() * len], Buffer::blank(points));
        let planes = own.clone().zip(inverse_pivots.chunks_mut(size.plane())).zip(neighbours.chunks_mut(len));
        share(2 * points, planes, |((i, inverses), neighbours)| {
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

    /// The solution on the latitudes beside `i`. Past a pole the weight is zero, and any `values` serve.
    fn beside<'a>(
        &self,
        i: usize,
        solution: impl Fn(usize) -> &'a [f64],
        values: &'a [f64],
    ) -> [&'a [f64]; 2] {
        [i.wrapping_sub(1), i + 1].map(|i| if i < self.size.nu { solution(i) } else { values })
    }

    /// The residual of a latitude that was relaxed while those `beside` it were zero.
    fn residual(&self, i: usize, [north, south]: [&[f64]; 2], result: &mut [f64]) {
        let (nw, neighbours) = (self.size.nw, &self.neighbours[(i - self.own.start) * self.size.row()..]);
        vectorised!(simd => for (k, result) in result.chunks_mut(nw).enumerate() {
            let [to_north, to_south] = neighbours[k].polar;
            for (first, result) in (k * nw..).step_by(LANES).zip(result.chunks_mut(LANES)) {
                let (north, south) = (f64::read_some(simd, &north[first..]), f64::read_some(simd, &south[first..]));
                f64::write_some(north * -to_north - south * to_south, result);
            }
        });
    }

    /// Solves the rows of one latitude, given the solution `beside` it unless that is zero.
    fn solve_rows(&self, i: usize, rhs: &[f64], beside: Option<[&[f64]; 2]>, values: &mut [f64]) {
        let (size, nw, local) = (self.size, self.size.nw, i - self.own.start);
        let neighbours = &self.neighbours[local * size.row()..][..size.row()];
        let inverses = &self.inverse_pivots[local * size.plane()..];
        vectorised!(simd => for first in (0..nw).step_by(CHAINS * LANES) {
            // Whole vectors are read, with whatever follows the last mode, and only the modes are written.
            let (width, zero) = ((nw - first).min(CHAINS * LANES), 0_f64.splat(simd));
            macro_rules! sweep {
                ($rings:expr, |$ring:ident, $point:ident, $last:ident| $next:expr) => {{
                    let mut chains = [zero; CHAINS];
                    for (k, $ring) in $rings {
                        for (chain, $last) in chains.iter_mut().enumerate() {
                            if chain * LANES < width {
                                let $point = k * nw + first + chain * LANES..k * nw + first + width;
                                *$last = $next;
                                f64::write_some(*$last, &mut values[$point]);
                            }
                        }
                    }
                }};
            }
            sweep!(neighbours.iter().enumerate(), |ring, point, last| {
                let (mut sum, inverse) = (f64::read_some(simd, &rhs[point.start..]), f64::read_some(simd, &inverses[point.start..]));
                if let Some([north, south]) = beside {
                    sum = sum.minus_product(f64::read_some(simd, &north[point.start..]), ring.polar[0].splat(simd));
                    sum = sum.minus_product(f64::read_some(simd, &south[point.start..]), ring.polar[1].splat(simd));
                }
                (sum * inverse).minus_product(inverse * ring.radial[0], *last)
            });
            sweep!(neighbours.iter().enumerate().rev(), |ring, point, last| {
                let inverse = f64::read_some(simd, &inverses[point.start..]);
                f64::read_some(simd, &values[point.clone()]).minus_product(inverse * ring.radial[1], *last)
            });
        });
    }
}

impl Level {
    /// `rings` are those of all ranks.
    pub fn new(grid: &Grid, rings: &[Ring], radial: &[Weights]) -> Self {
        let size = grid.size;
        let reads = |rank: usize| {
            let own = block(size.nu, rank, grid.comm.size());
            if own.is_empty() {
                Vec::new()
            } else {
                vec![own.start.saturating_sub(1), own.end.min(size.nu - 1)]
            }
        };
        let [rhs, solution, residual] = [(); 3].map(|()| Buffer::blank(grid.points()));
        let ghosts = Ghosts::new(&grid.comm, size.nu, size.plane(), reads);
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
        let (plane, own) = (operator.size.plane(), &operator.own);
        let (relaxed, others): (Vec<_>, Vec<_>) =
            own.clone().zip(self.solution.chunks_mut(plane)).partition(|(i, _)| i % 2 == parity);
        let other = |i: usize| if own.contains(&i) { &*others[(i - own.start) / 2].1 } else { copies.get(i) };
        share(rhs.len(), relaxed.into_iter(), |(i, values)| {
            let rhs = &rhs[(i - own.start) * plane..];
            operator.solve_rows(i, rhs, (!from_zero).then(|| operator.beside(i, other, rhs)), values);
        });
    }

    /// Collective. It leaves the residual on the even latitudes; on the others that is zero.
    pub fn smooth_from_zero(&mut self) {
        self.relax(0, true);
        if self.operator.size.nu == 1 {
            return;
        }
        self.relax(1, false);
        self.ghosts.update(&self.solution);
        let (operator, rhs, solution) = (&self.operator, &self.rhs[..], self.ghosts.beside(&self.solution));
        let planes = operator.own.clone().zip(self.residual.chunks_mut(operator.size.plane()));
        share(rhs.len() / 2, planes, |(i, plane)| {
            if i % 2 == 0 {
                operator.residual(i, operator.beside(i, |i| solution.get(i), rhs), plane);
            }
        });
    }

    /// Collective. It reads the solution on the odd latitudes only.
    pub fn smooth(&mut self) {
        self.relax(0, false);
        self.relax(1, false);
    }
}
