//! A field that is held region by region, on nodes v that ignore the regions.

use crate::atlas::slab::{is_above, within};
use crate::grid::Grid;
use crate::real::Buffer;
use crate::spectral::chebyshev::{series_of, sum_series};

/// One region's part of a field.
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
