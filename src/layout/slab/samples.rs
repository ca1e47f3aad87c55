//! One sampled name of a slab, with the noisy tail of its series cut off.

use crate::expr::{Graph, Term};
use crate::grid::{Grid, resample};
use crate::real::elementary::turn;
use crate::real::{Buffer, Dd, max_abs};
use crate::spectral::chebyshev::series_of;
use crate::spectral::{Axes, Axis, Band, GridSize};
use std::sync::OnceLock;

/// A longer series would take minutes to sum at each node of a fitted patch.
const MOST_TERMS: usize = 1 << 14;

pub struct Samples {
    pub grid: Grid,
    pub values: Buffer<Dd>,
    pub band: Band,
    /// The size of what the samples do not determine, relative to their largest mode.
    pub uncertainty: f64,
    pub largest: f64,
    /// For each T_k(v), the coefficients of cos mu and sin mu.
    coefficients: OnceLock<Vec<Vec<[Dd; 2]>>>,
}

impl Samples {
    /// Collective: from this rank's values, which have the relative rounding error `epsilon`.
    pub fn new(grid: Grid, values: &[f64], epsilon: f64) -> Self {
        let values = Buffer::mapped(values, Dd::new);
        let (mut band, mut uncertainty) = ([0; 3], 0.0_f64);
        for axis in Axis::ALL.into_iter().filter(|&axis| grid.size.along(axis) > 1) {
            let envelope = grid.envelope(&values, axis);
            let (last, noise) = envelope.cut(epsilon);
            band[axis as usize] = last;
            // A series of a few modes is taken as exact; a longer one may have been cut short.
            let tail = if envelope.0.len() > 4 { envelope.before(usize::MAX, 2) } else { 0.0 };
            uncertainty = uncertainty.max(noise.max(tail) / envelope.peak());
        }
        let values = resample(&values, &grid, grid.size, band);
        let largest = grid.comm.all_max(max_abs(&values));
        Self { grid, values, band, uncertainty, largest, coefficients: OnceLock::new() }
    }

    pub fn axes(&self) -> Axes {
        self.band.map(|band| band > 0)
    }

    /// Whether it has a [`Self::series`].
    pub fn has_series(&self) -> bool {
        !self.axes()[2] && (2 * self.band[0] + 1) * (self.band[1] + 1) <= MOST_TERMS
    }

    /// Collective: as an expression in u and v, for places that lie on no row.
    pub fn series<'g>(&self, graph: &'g Graph) -> Term<'g> {
        let [u, v] = [Axis::U, Axis::V].map(|axis| graph.coordinate(axis));
        let (turn, mut waves) = (u.sin_cos(), vec![(graph.number(0.0), graph.number(1.0))]);
        for mode in 0..self.band[0] {
            let (sin, cos) = waves[mode];
            waves.push((sin * turn.1 + cos * turn.0, cos * turn.1 - sin * turn.0));
        }
        // T_k, and T_(k−1), which is v for k = 0.
        let (mut sum, mut polynomials) = (graph.number(0.0), [graph.number(1.0), v]);
        for modes in self.coefficients.get_or_init(|| self.analyse()) {
            let factor = modes.iter().zip(&waves).fold(graph.number(0.0), |sum, (&[a, b], &(sin, cos))| {
                sum + graph.constant(a) * cos + graph.constant(b) * sin
            });
            sum = sum + factor * polynomials[0];
            polynomials = [2.0 * v * polynomials[0] - polynomials[1], polynomials[0]];
        }
        sum
    }

    /// Collective.
    fn analyse(&self) -> Vec<Vec<[Dd; 2]>> {
        let size @ GridSize { nu, .. } =
            GridSize { nu: 2 * self.band[0] + 1, nv: self.band[1].max(1), nw: 1 };
        let values = self.grid.comm.all_gather(&resample(&self.values, &self.grid, size, self.band));
        let (rows, turns) =
            (series_of(&values, size.row(), size.nv), (0..nu).map(|part| turn(part, nu)).collect::<Vec<_>>());
        let pair = |k: usize, mode: usize| {
            let norm = Dd::new(if mode == 0 { 1.0 } else { 2.0 }) / Dd::new(nu as f64);
            (0..nu).fold([Dd::default(); 2], |[a, b], row| {
                let ((sin, cos), value) = (turns[mode * row % nu], rows[row * size.row() + k] * norm);
                [a + value * cos, b + value * sin]
            })
        };
        (0..=self.band[1]).map(|k| (0..=self.band[0]).map(|mode| pair(k, mode)).collect()).collect()
    }
}
