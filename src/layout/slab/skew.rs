//! How far the chart is from orthogonal.

use super::free_data::FreeData;
use super::heights::Probe;
use super::scri::survey_size;
use crate::expr::Graph;
use crate::grid::Grid;
use crate::spectral::{Axes, Axis};

/// Collective: the least angle in degrees between a coordinate line and the plane of the other two,
/// and where it is. Its sine is 1/√(h_aa hᵃᵃ).
pub fn skew(data: &FreeData, axes: Axes) -> (f64, [f64; 3]) {
    let grid = &Grid::new(survey_size(axes), &data.comm);
    let (graph, nodes) = (Graph::default(), grid.nodes::<f64>(Axis::V));
    let h = data.geometry(&graph).1.h;
    let squares = [0, 1, 2].map(|a| h.determinant() / (h[(a, a)] * h.cofactors()[(a, a)]));
    let (mut probe, mut least) = (Probe::<f64>::new(data, grid, &squares), [1.0, 0.0, 0.0, 0.0]);
    for row in 0..grid.rows() {
        for (k, &square) in
            probe.on_rows(row, &nodes, nodes.len()).iter().flat_map(|squares| squares.iter().enumerate())
        {
            if square < least[0] {
                let [u, v, w] = grid.place(row * nodes.len() + k);
                least = [square, u, v, w];
            }
        }
    }
    let [square, place @ ..] =
        grid.comm.all_gather(&[least]).into_iter().min_by(|a, b| a[0].total_cmp(&b[0])).unwrap_or(least);
    (square.max(0.0).sqrt().asin().to_degrees(), place)
}
