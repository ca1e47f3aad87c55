//! A field that is held patch by patch, on nodes that ignore the patches.

use crate::atlas::slab::{Atlas, Map, Subdomain, is_above, within};
use crate::grid::Grid;
use crate::real::Buffer;
use crate::spectral::chebyshev::{series_of, sum_series};
use crate::spectral::{Axis, Table, sum_tables};

/// One patch's part of a field.
pub struct Part<'a> {
    pub grid: &'a Grid,
    pub edges: Option<&'a [Vec<f64>; 2]>,
    pub values: &'a [f64],
    /// The modes with which the series is continued past v = ±1.
    pub band: usize,
}

/// The field at the falling `heights` in each row. A point on an inner scri takes the upper side.
pub fn at_heights(parts: &[Part<'_>], heights: &[f64]) -> Buffer<f64> {
    let mut field = Buffer::zeros(parts[0].grid.rows() * heights.len());
    let count_over = |edge: f64| heights.partition_point(|&v| is_above(v, edge));
    let inside = heights.partition_point(|&v| v > 1.0)..heights.partition_point(|&v| v >= -1.0);
    for (index, part) in parts.iter().enumerate() {
        let len = part.grid.size.row();
        let series = series_of(part.values, len, len);
        for (row, (series, sums)) in series.chunks(len).zip(field.chunks_mut(heights.len())).enumerate() {
            let edges = part.edges.map_or([1.0, -1.0], |edges| [edges[0][row], edges[1][row]]);
            let mut sum = |series: &[f64], range: std::ops::Range<usize>| {
                let points: Vec<f64> = heights[range.clone()].iter().map(|&v| within(v, edges)).collect();
                sum_series(series, &points, &mut sums[range]);
            };
            let (is_first, is_last) = (index == 0, index + 1 == parts.len());
            let start = if is_first { inside.start } else { count_over(edges[0]) };
            sum(series, start..if is_last { inside.end } else { count_over(edges[1]) });
            let cut = &series[..=part.band.min(len - 1)];
            sum(cut, 0..if is_first { inside.start } else { 0 });
            sum(cut, inside.end..if is_last { heights.len() } else { inside.end });
        }
    }
    field
}

/// This rank's nodes of a plain grid, in patches whose rows are not its own.
pub struct Scattered {
    points: usize,
    /// For each patch, the nodes that it holds, and their places in it.
    held: Vec<(Vec<usize>, Vec<[f64; 3]>)>,
}

/// A patch's grid, and this rank's part of its edges if they are curved.
type Outline<'p> = (&'p Grid, Option<&'p [Vec<f64>; 2]>);

impl Scattered {
    /// Collective: from the grid and the edges of each patch.
    pub fn new<'p>(
        subdomains: &[Subdomain],
        outlines: impl Iterator<Item = Outline<'p>>,
        plain: &Grid,
    ) -> Self {
        let map = |(&subdomain, (grid, edges)): (&Subdomain, Outline)| {
            Map::new(
                subdomain,
                grid.size,
                edges.map(|edges| edges.each_ref().map(|edge| grid.comm.all_gather(edge))),
            )
        };
        let atlas = Atlas(subdomains.iter().zip(outlines).map(map).collect());
        let ([u, w], v) = (plain.row_coordinates::<f64>(), plain.nodes::<f64>(Axis::V));
        let mut held = vec![(Vec::new(), Vec::new()); subdomains.len()];
        for node in 0..plain.points() {
            let found = atlas.holder([u[node / v.len()], v[node % v.len()], w[node / v.len()]]);
            held[found.patch].0.push(node);
            held[found.patch].1.push(found.place);
        }
        Self { points: plain.points(), held }
    }

    /// Collective. Each rank holds one part whole at a time.
    pub fn values(&self, parts: &[Part<'_>]) -> Buffer<f64> {
        let mut field = Buffer::zeros(self.points);
        for (Part { grid, values, .. }, (nodes, places)) in parts.iter().zip(&self.held) {
            let mut table = Table::new(grid.topology, grid.size, &grid.comm.all_gather(values));
            if table.form.repays_refining(places.len()) {
                table = table.refined();
            }
            let sums = sum_tables(&[&table], places).remove(0);
            nodes.iter().zip(sums).for_each(|(&node, sum)| field[node] = sum);
        }
        field
    }
}
