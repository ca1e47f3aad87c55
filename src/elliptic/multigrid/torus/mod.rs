//! One V(1,1) cycle for the finite-difference Jacobian, in float32 and in its conjugated form.
//!
//! Relaxing whole rows deals with v, so only u and w are coarsened, down to a single row, which
//! is solved exactly. A coarse grid has half the points, rounded up, and averaged coefficients.

mod conjugate;
mod coupling;
mod lanes;
mod level;
mod tridiagonal;

use super::transfer::{Transfer, Weights, averaging};
use crate::elliptic::equation::{Coefficients, Orders};
use crate::grid::Grid;
use crate::real::threads::share_pieces;
use crate::real::{Buffer, max_abs, vectorised};
use crate::spectral::GridSize;
use conjugate::conjugated;
use level::Level;

/// Relaxation does not smooth along a direction that is coupled more weakly than this fraction of
/// the other, so that direction waits.
const WEAK_COUPLING: f64 = 0.4;

pub struct Multigrid {
    grid: Grid,
    levels: Vec<Level>,
    /// From each level to the next coarser one, and back.
    transfers: Vec<[Transfer<f32>; 2]>,
    /// φ over its largest value, which keeps φ⁵ in the range of float32; and that value.
    phi: (Buffer<f32>, f64),
}

/// `means` are the means of a_uu and a_ww.
fn coarser(size: GridSize, means: [f64; 2]) -> GridSize {
    let coupling = |n: usize, mean: f64| if n > 1 { mean * (n * n) as f64 } else { 0.0 };
    let (along_u, along_w) = (coupling(size.nu, means[0]), coupling(size.nw, means[1]));
    let halve = |n: usize, own: f64, other: f64| match n {
        _ if own < WEAK_COUPLING * other => n,
        ..=4 => 1,
        _ => n.div_ceil(2),
    };
    GridSize { nu: halve(size.nu, along_u, along_w), nv: size.nv, nw: halve(size.nw, along_w, along_u) }
}

/// Linear, on a periodic line.
fn interpolation(coarse: usize, fine: usize) -> Weights<f64> {
    let at = |i: usize| {
        let (left, fraction) = (i * coarse / fine, (i * coarse % fine) as f64 / fine as f64);
        let sides = [(left, 1.0 - fraction), ((left + 1) % coarse, fraction)];
        sides.into_iter().filter(|&(_, weight)| weight > 0.0).collect()
    };
    (0..fine).map(at).collect()
}

fn transfer(source: &Grid, target: &Grid) -> Transfer<f32> {
    let weights = |from: usize, to: usize| {
        let all = if from < to {
            interpolation(from, to)
        } else {
            averaging(&interpolation(to, from), to, |_| 1.0)
        };
        all.iter()
            .map(|sources| sources.iter().map(|&(node, weight)| (node, weight as f32)).collect())
            .collect()
    };
    Transfer::new(
        source,
        target,
        weights(source.size.nu, target.size.nu),
        weights(source.size.nw, target.size.nw),
    )
}

impl Multigrid {
    /// Collective.
    pub fn new(grid: &Grid, coefficients: &Coefficients<'_>, phi: &[f64], image: &[f64]) -> Self {
        let mut operator = conjugated(grid, coefficients, phi, image);
        let means = [[2, 0, 0], [0, 0, 2]].map(|wanted: Orders| {
            let values = operator.iter().filter(|(orders, _)| *orders == wanted).flat_map(|(_, a)| a.iter());
            grid.comm.all_sum(values.map(|&a| f64::from(a)).sum())
        });
        let largest = grid.comm.all_max(max_abs(phi));
        let phi = (Buffer::mapped(phi, |value| (value / largest) as f32), largest);
        let (mut fine, mut levels, mut transfers) = (grid.clone(), Vec::new(), Vec::new());
        while fine.size.nu * fine.size.nw > 1 {
            let coarse = Grid::new(coarser(fine.size, means), &grid.comm);
            let mut down = transfer(&fine, &coarse);
            let averaged = (operator.iter())
                .map(|(orders, a)| {
                    let mut average = Buffer::blank(coarse.points());
                    down.apply(a, &mut average, false);
                    (*orders, average)
                })
                .collect();
            levels.push(Level::new(&fine, std::mem::replace(&mut operator, averaged)));
            transfers.push([down, transfer(&coarse, &fine)]);
            fine = coarse;
        }
        levels.push(Level::new(&fine, operator));
        Self { grid: grid.clone(), levels, transfers, phi }
    }

    /// Collective.
    pub fn cycle(&mut self, rhs: &[f64], solution: &mut [f64]) {
        let size = self.grid.comm.all_max(max_abs(rhs)).max(1e-300);
        let (phi, inward, outward) = (&self.phi.0[..], size.recip(), size / self.phi.1.powi(4));
        share_pieces(&mut self.levels[0].rhs, |points, piece| {
            vectorised!(_simd => for ((narrow, wide), phi) in piece.iter_mut().zip(&rhs[points.clone()]).zip(&phi[points]) {
                *narrow = (wide * inward) as f32 / (phi * phi * phi * phi * phi);
            });
        });
        descend(&mut self.levels, &mut self.transfers);
        let found = &self.levels[0].solution[..];
        share_pieces(solution, |points, piece| {
            vectorised!(_simd => for ((wide, narrow), phi) in piece.iter_mut().zip(&found[points.clone()]).zip(&phi[points]) {
                *wide = f64::from(narrow * phi) * outward;
            });
        });
    }
}

fn descend(levels: &mut [Level], transfers: &mut [[Transfer<f32>; 2]]) {
    let [fine, coarser @ ..] = levels else { return };
    fine.smooth_from_zero();
    let [[down, up], transfers @ ..] = transfers else { return };
    down.apply(&fine.residual, &mut coarser[0].rhs, false);
    descend(coarser, transfers);
    up.apply(&coarser[0].solution, &mut fine.solution, true);
    fine.smooth();
}
