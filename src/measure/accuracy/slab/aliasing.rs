//! How much of the free data a grid cannot see.
//!
//! A wave that repeats from node to node, or a bump between two nodes, leaves no trace in any
//! spectrum. So the data are interpolated from the nodes of one axis to other points, and compared
//! with their true values there. This serves samples too, of which nothing else is known.

use crate::error::Result;
use crate::expr::Graph;
use crate::geometry::Sources;
use crate::grid::{Grid, resample};
use crate::layout::slab::{FreeData, Patch, Survey};
use crate::real::{Buffer, Real, larger, max_abs};
use crate::spectral::{Axis, FULL_BAND, GridSize};

/// The least number of points to compare at, along the axis under test.
const PROBE_POINTS: usize = 251;

/// Collective: for each axis, the largest error of the interpolated data, relative to their size.
pub fn unseen<T: Real>(data: &FreeData, survey: &Survey, patch: usize, size: GridSize) -> Result<[f64; 3]> {
    // Prime numbers of lines across the axis, few enough to cost little.
    let across = if size.nu > 1 && size.nw > 1 { [7, 13, 7] } else { [31; 3] };
    let mut errors = [0.0; 3];
    for axis in Axis::ALL.into_iter().filter(|&axis| size.along(axis) > 1) {
        let with = |n: usize| {
            GridSize::from_array(Axis::ALL.map(|other| match size.along(other) {
                _ if other == axis => n,
                1 => 1,
                _ => across[other as usize].min(next_prime(most_lines(size, axis, other))),
            }))
        };
        let probe = with(next_prime(PROBE_POINTS.max(size.along(axis) + 1)));
        let nodes = Grid::new(with(size.along(axis)), &data.comm);
        let (seen, exact) =
            (sample::<T>(data, survey, patch, nodes.size)?, sample::<T>(data, survey, patch, probe)?);
        let [omega, uu, _, _, vv, _, ww] =
            [0, 1, 2, 3, 4, 5, 6].map(|n| data.comm.all_max(max_abs(&exact[n])));
        let seed = exact[9..].iter().fold(1.0, |most, field| larger(most, data.comm.all_max(max_abs(field))));
        // One blend of all seven, the shape of the patch, the sources and the seed. The uneven weights keep them from cancelling.
        let weights = [
            1.0 / omega,
            0.9 / uu,
            0.8 / (uu * vv).sqrt(),
            0.7 / (uu * ww).sqrt(),
            -0.6 / vv,
            0.5 / (vv * ww).sqrt(),
            0.37 / ww,
            0.29,
            0.31,
        ]
        .into_iter()
        .chain([0.19, -0.17, 0.23, 0.13, -0.11, 0.07].map(|weight| weight / seed))
        .collect::<Vec<f64>>();
        let blend = |fields: &[Buffer<T>]| -> Vec<T> {
            let at = |point: usize| {
                fields
                    .iter()
                    .zip(&weights)
                    .fold(T::default(), |sum, (field, &weight)| sum + field[point] * T::of(weight))
            };
            (0..fields[0].len()).map(at).collect()
        };
        let interpolated = resample(&blend(&seen), &nodes, probe, FULL_BAND);
        let error = interpolated
            .iter()
            .zip(blend(&exact))
            .fold(0.0, |most, (&a, b)| larger(most, (a - b).lead().abs()));
        errors[axis as usize] = (data.comm.all_max(error) - 1e4 * T::EPSILON).clamp(0.0, 1.0);
    }
    Ok(errors)
}

/// How many lines along `axis` may lie side by side along `other`, so that on a long and narrow grid
/// the probe takes no more memory than the solve.
fn most_lines(size: GridSize, axis: Axis, other: Axis) -> usize {
    const SMALL_PROBE: usize = 1 << 16;
    let lines = SMALL_PROBE / size.along(axis);
    size.along(other).max(if size.nu > 1 && size.nw > 1 { lines.isqrt() } else { lines })
}

/// The smallest prime from `n` on.
fn next_prime(mut n: usize) -> usize {
    while (2..=n.isqrt()).any(|factor| n.is_multiple_of(factor)) {
        n += 1;
    }
    n
}

fn sample<T: Real>(data: &FreeData, survey: &Survey, patch: usize, size: GridSize) -> Result<Vec<Buffer<T>>> {
    let (patch, graph) = (Patch::<T>::new(data, survey, patch, size)?, Graph::default());
    let formulas = patch.formulas(&graph);
    let bulge = patch.height(&graph) - graph.coordinate(Axis::V);
    let seed = if formulas.seed.is_zero() { &[][..] } else { &formulas.seed.0 };
    let Sources { scalar, momentum, effective_k, .. } = formulas.sources;
    // Each without its unit. The scalar field's normal derivative is Ω²P, with Ω about k.
    let sources = formulas.k / effective_k + 0.83 * scalar - 0.71 * effective_k.powi(2) * momentum;
    Ok(formulas.evaluate(&[&[formulas.omega], &formulas.metric.h.0[..], &[bulge, sources], seed].concat()))
}
