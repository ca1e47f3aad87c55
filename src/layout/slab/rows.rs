//! The zeros of ω on all rows of a survey, sorted into connected pieces, and the shear of each.

use super::free_data::FreeData;
use super::heights::Probe;
use super::pieces;
use super::zeros;
use super::zeros::Bracket;
use crate::expr::Graph;
use crate::grid::Grid;
use crate::real::{Dd, larger};
use crate::schema::{Scri, Shape};
use crate::spectral::Axis;

/// Shear below this fraction of the curvature scale is rounding in the user's numbers.
const UMBILIC: f64 = 1e-13;
/// Zeros of neighbouring rows that are further apart than this need not lie on one graph.
const JUMP: f64 = 0.25;

/// The same on every rank.
pub struct Rows {
    brackets: Vec<Vec<Bracket>>,
    /// The number of the inner piece at each bracket.
    pub labels: Vec<Vec<usize>>,
}

impl Rows {
    /// Collective. `factor` is ω/(1 − v²) on all of `grid`; rows are searched at `heights` too.
    pub fn search(data: &FreeData, grid: &Grid, factor: &[f64], heights: &[f64]) -> Self {
        let (size, own) = (grid.size, zeros::on_rows(data, grid, heights));
        let counts = grid.comm.all_gather(&own.iter().map(Vec::len).collect::<Vec<_>>());
        let mut all = grid.comm.all_gather(&own.concat()).into_iter();
        let brackets: Vec<Vec<Bracket>> =
            counts.iter().map(|&count| all.by_ref().take(count).collect()).collect();
        let continues = |row: usize| {
            [row + size.nw, row - row % size.nw + (row + 1) % size.nw].into_iter().all(|next| {
                let (own, next) = (&brackets[row], &brackets[next % brackets.len()]);
                own.len() == next.len() && own.iter().zip(next).all(|(a, b)| (a[0] - b[0]).abs() < JUMP)
            })
        };
        // Graphs are told apart by their order, however close they are.
        if (0..brackets.len()).all(continues) {
            return Self { labels: vec![(0..counts[0]).collect(); counts.len()], brackets };
        }
        let nodes = grid.nodes::<f64>(Axis::V);
        let brackets = factor.chunks(size.row()).map(|row| zeros::brackets(&nodes, row)).collect();
        Self { brackets, labels: pieces::label(size, factor) }
    }

    /// Where a piece of scri crosses each row at w = 0, of `nw` values of w.
    pub fn crossings(&self, piece: usize, nw: usize) -> Vec<Vec<Bracket>> {
        let on_row = |(brackets, labels): (&Vec<Bracket>, &Vec<usize>)| {
            brackets
                .iter()
                .zip(labels)
                .filter(|(_, label)| **label + 1 == piece)
                .map(|(bracket, _)| *bracket)
                .collect()
        };
        self.brackets.iter().zip(&self.labels).step_by(nw).map(on_row).collect()
    }

    /// Collective: [piece, shear, scale, u, v, w] at each zero on each row of `grid`, whose rows
    /// are those that were searched, unless that was a single one.
    fn shears(&self, data: &FreeData, grid: &Grid, inner: usize) -> Vec<[f64; 6]> {
        let (graph, most) = (Graph::default(), self.labels.iter().map(Vec::len).max().unwrap_or(0));
        let (omega, metric) = data.geometry(&graph);
        let searched_row = |row: usize| (grid.own.start * grid.size.nw + row) % self.labels.len();
        let own: Vec<Vec<Bracket>> =
            (0..grid.rows()).map(|row| self.brackets[searched_row(row)].clone()).collect();
        let zeros = zeros::polished(data, grid, &own, most);
        let heights: Vec<Dd> = (0..grid.rows())
            .flat_map(|row| {
                [Dd::new(1.0), Dd::new(-1.0)].into_iter().chain(zeros[row * most..][..most].iter().copied())
            })
            .collect();
        let squares = Probe::<Dd>::new(data, grid, &metric.shear_squared(omega)).at(&heights, most + 2);
        let mut found: Vec<[f64; 6]> = Vec::new();
        for row in 0..grid.rows() {
            let [u, _, w] = grid.place(row * grid.size.row());
            let pieces = [0, inner + 1]
                .into_iter()
                .chain(self.labels[searched_row(row)].iter().map(|label| label + 1));
            for (point, piece) in (row * (most + 2)..).zip(pieces) {
                let [shear, scale] = [0, 1].map(|term| larger(squares[term][point].hi, 0.0).sqrt());
                found.push([piece as f64, shear, scale, u, heights[point].hi, w]);
            }
        }
        grid.comm.all_gather(&found)
    }

    /// Collective: all of scri, from v = 1 down, with its shear on the rows of `grid`.
    pub fn pieces(&self, data: &FreeData, grid: &Grid) -> Vec<Scri> {
        let labels = &self.labels;
        let inner = labels.iter().flatten().max().map_or(0, |last| last + 1);
        let found = self.shears(data, grid, inner);
        // Differentiating samples amplifies their noise by the square of their degree.
        let noise = data
            .samples
            .iter()
            .map(|samples| 100.0 * samples.uncertainty * (samples.band[1] as f64 + 1.0).powi(2));
        let threshold = noise.fold(UMBILIC, f64::max).min(1e-4);
        let piece = |piece: usize| {
            let points = || found.iter().filter(move |point| point[0] == piece as f64);
            let extreme = |entry: usize, sign: f64| {
                sign * points().fold(f64::MIN, |most, point| most.max(sign * point[entry]))
            };
            let [_, shear, _, u, v, w] =
                points().rev().max_by(|a, b| a[1].total_cmp(&b[1])).copied().unwrap_or_default();
            let is_graph =
                || labels.iter().all(|row| row.iter().filter(|&label| label + 1 == piece).count() == 1);
            let shape = match piece {
                _ if piece == 0 || piece > inner => Shape::Boundary,
                _ if is_graph() => Shape::Graph,
                _ => Shape::Closed,
            };
            let scale = found.iter().fold(0.0, |most, point| point[2].max(most));
            let (umbilic, v_range) = (shear <= threshold * scale, [extreme(4, -1.0), extreme(4, 1.0)]);
            let shear = if shear <= 1e-26 * scale { 0.0 } else { shear };
            Scri {
                shape,
                v_range,
                umbilic,
                shear,
                shear_at: [u, v, w],
                mass_aspect_below: None,
                mass_aspect_above: None,
            }
        };
        (0..inner + 2).map(piece).collect()
    }
}
