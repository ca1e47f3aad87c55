//! One multigrid cycle for the finite-difference Jacobian on a shell or a core.
//!
//! The Jacobian is taken in the form ψ ↦ J(xψ), which is free of any common factor of x and the
//! coefficients, and each row is scaled to a unit angular part. Averaged over φ, that is
//!
//! ```text
//! c − a_v ∂_v − a_vv ∂_v² − a_θθ (∂_θ² + cot θ ∂_θ) − a_θ ∂_θ + m² a_φφ/sin²θ
//! ```
//!
//! for each mode m in φ. Whole rows are relaxed, so only θ is coarsened, down to one latitude.

mod level;

use super::differences::Differences;
use super::transfer::{Transfer, Weights, averaging};
use crate::elliptic::equation::{Coefficients, Orders};
use crate::grid::{Derivatives, Grid};
use crate::real::threads::{Disjoint, Locals, share_with};
use crate::real::{Buffer, vectorised};
use crate::spectral::batch::{Batch, gather_columns, gather_rows, scatter_columns, scatter_rows};
use crate::spectral::fourier::Fourier;
use crate::spectral::lines::{TRANSFORM_PASSES, batches};
use crate::spectral::{Axis, GridSize, Topology};
use level::{Level, Ring};
use std::f64::consts::PI;

pub struct Multigrid {
    size: GridSize,
    levels: Vec<Level>,
    /// From each level to the next coarser one, and back.
    transfers: Vec<[Transfer<f64>; 2]>,
    /// What a right-hand side is multiplied by, and then the solution.
    scales: [Buffer<f64>; 2],
    /// Each thread's transform, its batch, and room for a plane.
    tools: Locals<(Fourier<f64>, Batch<f64>, Vec<f64>)>,
}

/// The operator on this rank's rings, and the inverse of the scale of each row.
fn averaged(
    grid: &Grid,
    coefficients: &Coefficients<'_>,
    x: &[f64],
    image: &[f64],
) -> (Vec<Ring>, Buffer<f64>) {
    let (size, len) = (grid.size, grid.size.row());
    let axes: &[Orders] = if len > 1 { &[[1, 0, 0], [0, 0, 1], [0, 1, 0]] } else { &[[1, 0, 0], [0, 0, 1]] };
    let mut derivatives =
        Derivatives::<f64>::new(grid, &axes.iter().map(|&orders| (0, orders)).collect::<Vec<_>>(), &[]);
    let wanted = [[1, 0, 0], [0, 1, 0], [2, 0, 0], [0, 2, 0], [0, 0, 2], [1, 1, 0], [1, 0, 1], [0, 1, 1]];
    let fields =
        wanted.map(|wanted| coefficients.iter().find(|(orders, _)| *orders == wanted).map(|&(_, a)| a));
    let angles: Vec<(f64, f64)> = grid.own.clone().map(|i| grid.node(Axis::U, i).hi.sin_cos()).collect();
    let (mut rings, mut inverses) = (vec![[0.0; 6]; grid.own.len() * len], Buffer::blank(x.len()));
    let (is_shell, all_rings) = (grid.topology == Topology::Shell, Disjoint::new(&mut rings));
    let is_boundary = |k: usize| len > 1 && (k == 0 || (k == size.nv && is_shell));
    derivatives.each_chunk(&[x], &mut [&mut inverses[..]], 8, |(): &mut (), chunk, inverses| {
        let slopes: Vec<&[f64]> = axes.iter().map(|&orders| chunk.get((0, orders))).collect();
        let (first, planes) = (chunk.points.start / size.plane(), chunk.points.len() / size.plane());
        // SAFETY: a chunk is of whole planes, whose rings are its own.
        let (rings, inverses) = (unsafe { all_rings.part(first * len, planes * len) }, &mut *inverses[0]);
        let places = (0..planes * size.nw).flat_map(|row| std::iter::repeat(row / size.nw).zip(0..len));
        for ((offset, point), (i, k)) in chunk.points.clone().enumerate().zip(places) {
            let [a_u, a_v, a_uu, a_vv, a_ww, a_uv, a_uw, a_vw] = fields.map(|a| a.map_or(0.0, |a| a[point]));
            let [x_u, x_w, x_v] = [0, 1, 2].map(|axis| slopes.get(axis).map_or(0.0, |slope| slope[offset]));
            let ((sin, cos), x) = (angles[first + i], x[point]);
            let (terms, scale) = if is_boundary(k) {
                ([image[point], a_v * x, 0.0, 0.0, 0.0, 0.0], (a_v * x).abs() + image[point].max(0.0))
            } else {
                let radial = a_v * x + 2.0 * a_vv * x_v + a_uv * x_u + a_vw * x_w;
                let polar = (a_u - a_uu * cos / sin) * x + 2.0 * a_uu * x_u + a_uv * x_v + a_uw * x_w;
                let [a_uu, a_ww] = [a_uu * x, a_ww * x * sin * sin];
                ([image[point], radial, a_vv * x, polar, a_uu, a_ww], (a_uu + a_ww) / 2.0)
            };
            inverses[offset] = 1.0 / (scale * size.nw as f64);
            rings[i * len + k]
                .iter_mut()
                .zip(terms)
                .for_each(|(mean, term)| *mean += term * inverses[offset]);
        }
    });
    (rings, inverses)
}

/// Between latitudes at the midpoints of equal cells in θ: linear, and constant towards the poles.
fn interpolation(coarse: usize, fine: usize) -> Weights<f64> {
    let at = |i: usize| {
        let place = ((i as f64 + 0.5) * coarse as f64 / fine as f64 - 0.5).clamp(0.0, (coarse - 1) as f64);
        let sides = [(place as usize, 1.0 - place.fract()), (place as usize + 1, place.fract())];
        sides.into_iter().filter(|&(_, weight)| weight > 0.0).collect()
    };
    (0..fine).map(at).collect()
}

/// The rings of all ranks on the next level. A latitude has `len` of them.
fn coarsened(rings: &[Ring], len: usize, averaging: &Weights<f64>) -> Vec<Ring> {
    let mut coarse = vec![[0.0; 6]; averaging.len() * len];
    for (row, sources) in coarse.chunks_mut(len).zip(averaging) {
        for &(fine, weight) in sources {
            let values = rings[fine * len..].as_flattened();
            row.as_flattened_mut().iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    coarse
}

impl Multigrid {
    /// Collective. x is positive, and `image` is Jx.
    pub fn new(grid: &Grid, coefficients: &Coefficients<'_>, x: &[f64], image: &[f64]) -> Self {
        let (rings, inverses) = averaged(grid, coefficients, x, image);
        let (mut rings, radial) = (grid.comm.all_gather(&rings), Differences::new(grid).along_v);
        let (mut fine, mut levels, mut transfers) = (grid.clone(), Vec::new(), Vec::new());
        while fine.size.nu > 1 {
            let coarse = fine.resized(GridSize { nu: fine.size.nu.div_ceil(2), ..fine.size });
            levels.push(Level::new(&fine, &rings, &radial));
            let (nu, mut up) = (fine.size.nu, interpolation(coarse.size.nu, fine.size.nu));
            let mut down = averaging(&up, coarse.size.nu, |i| ((i as f64 + 0.5) * PI / nu as f64).sin());
            rings = coarsened(&rings, grid.size.row(), &down);
            // The residual is zero on the odd latitudes, and only those need the correction.
            down.iter_mut().for_each(|sources| sources.retain(|(i, _)| i % 2 == 0));
            up.iter_mut().step_by(2).for_each(Vec::clear);
            let all_modes = || vec![vec![(0, 1.0)]];
            transfers.push([
                Transfer::new(&fine, &coarse, down, all_modes()),
                Transfer::new(&coarse, &fine, up, all_modes()),
            ]);
            fine = coarse;
        }
        levels.push(Level::new(&fine, &rings, &radial));
        let (size, scales) = (grid.size, [inverses, Buffer::mapped(x, |value| value)]);
        Self { size, levels, transfers, scales, tools: Locals::default() }
    }

    /// Collective. Levels are indexed [θ][v][m], so that all modes are relaxed side by side.
    pub fn cycle(&mut self, rhs: &[f64], solution: &mut [f64]) {
        let (nw, len, plane) = (self.size.nw, self.size.row(), self.size.plane());
        let (size, make) =
            (TRANSFORM_PASSES * rhs.len(), || (Fourier::new(nw), bytemuck::zeroed_vec(nw), vec![0.0; plane]));
        let planes =
            rhs.chunks(plane).zip(self.scales[0].chunks(plane)).zip(self.levels[0].rhs.chunks_mut(plane));
        share_with(
            size,
            planes,
            &mut self.tools,
            make,
            |(fourier, batch, scaled), ((values, scales), modes)| {
                vectorised!(_simd => for ((scaled, value), scale) in scaled.iter_mut().zip(values).zip(scales) {
                    *scaled = value * scale;
                });
                for (first, width) in batches(len) {
                    gather_columns(&scaled[first..], len, width, &mut batch[..nw]);
                    scatter_rows::<f64>(fourier.hartley(batch), &mut modes[first * nw..][..width * nw]);
                }
            },
        );
        descend(&mut self.levels, &mut self.transfers);
        let planes = solution
            .chunks_mut(plane)
            .zip(self.scales[1].chunks(plane))
            .zip(self.levels[0].solution.chunks(plane));
        share_with(size, planes, &mut self.tools, make, |(fourier, batch, _), ((values, scales), modes)| {
            for (first, width) in batches(len) {
                gather_rows(&modes[first * nw..][..width * nw], &mut batch[..nw]);
                scatter_columns::<f64>(fourier.hartley(batch), &mut values[first..], len, width);
            }
            vectorised!(_simd => for (value, scale) in values.iter_mut().zip(scales) {
                *value *= scale;
            });
        });
    }
}

fn descend(levels: &mut [Level], transfers: &mut [[Transfer<f64>; 2]]) {
    let [fine, coarser @ ..] = levels else { return };
    fine.smooth_from_zero();
    let [[down, up], transfers @ ..] = transfers else { return };
    down.apply(&fine.residual, &mut coarser[0].rhs, false);
    descend(coarser, transfers);
    up.apply(&coarser[0].solution, &mut fine.solution, true);
    fine.smooth();
}
