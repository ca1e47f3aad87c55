//! One rank's block of the samples, in the order of a result, and on its nodes.

use super::layout::Layout;
use super::variable::Variable;
use crate::grid::{Grid, resample, shift};
use crate::reader::dataset::Reading;
use crate::real::{Buffer, Dd, max_abs};
use crate::spectral::{Axis, FULL_BAND, GridSize};

/// Indices in the file, along u, v and w.
type Indices<'a> = [&'a [usize]; 3];

impl Layout {
    pub fn size(&self) -> GridSize {
        let [nu, row, nw] = self.nodes.each_ref().map(|nodes| nodes.order.len());
        GridSize { nu, nv: row - 1, nw }
    }

    fn own_indices(&self, grid: &Grid) -> Indices<'_> {
        let [u, v, w] = self.nodes.each_ref().map(|nodes| &nodes.order[..]);
        [&u[grid.own.clone()], v, w]
    }

    /// Indexed [u][w][v]. One read takes a run of neighbouring u.
    fn gather(&self, samples: &Variable, [u, v, w]: Indices<'_>) -> Reading<Vec<f64>> {
        let mut values = Vec::with_capacity(u.len() * v.len() * w.len());
        for run in u.chunk_by(|a, b| a.abs_diff(*b) == 1) {
            let mut ranges = vec![0..1; samples.shape.len()];
            for (dimension, indices) in self.dimensions.iter().zip([run, v, w]) {
                if let (Some(dimension), Some(least), Some(most)) =
                    (*dimension, indices.iter().min(), indices.iter().max())
                {
                    ranges[dimension] = *least..most + 1;
                }
            }
            let stored = samples.read(&ranges)?;
            let offsets = |axis: Axis, indices: &[usize]| -> Vec<usize> {
                let Some(dimension) = self.dimensions[axis as usize] else { return indices.to_vec() };
                let stride: usize = ranges[dimension + 1..].iter().map(ExactSizeIterator::len).product();
                indices.iter().map(|index| (index - ranges[dimension].start) * stride).collect()
            };
            let (along_v, along_w) = (offsets(Axis::V, v), offsets(Axis::W, w));
            for row in
                offsets(Axis::U, run).into_iter().flat_map(|slab| along_w.iter().map(move |row| slab + row))
            {
                values.extend(along_v.iter().map(|point| stored[row + point]));
            }
        }
        Ok(values)
    }

    /// The values at this rank's nodes, which must all be there.
    pub fn read_block(&self, samples: &Variable, grid: &Grid) -> Reading<Vec<f64>> {
        if grid.points() > i32::MAX as usize {
            return Err(format!("{} is too large for so few ranks", samples.name()));
        }
        let values = self.gather(samples, self.own_indices(grid))?;
        let Some(point) = values.iter().position(|value| !value.is_finite()) else { return Ok(values) };
        Err(format!(
            "{} is not finite, or is missing by its fill value or valid range, near (u, v, w) = {:.4?}",
            samples.name(),
            <(_, _, _)>::from(grid.place(point))
        ))
    }

    /// Fails if values that are whole periods apart differ by more than `tolerance`.
    pub fn check_repeats(&self, samples: &Variable, grid: &Grid, tolerance: f64) -> Reading<()> {
        let own = self.own_indices(grid);
        for axis in [Axis::U, Axis::W] {
            let repeats = self.nodes[axis as usize]
                .repeats
                .iter()
                .filter(|[first, _]| own[axis as usize].contains(first));
            for pair in repeats {
                let [first, second] = pair.each_ref().map(|index| {
                    let mut indices = own;
                    indices[axis as usize] = std::slice::from_ref(index);
                    self.gather(samples, indices)
                });
                let jump = max_abs(&first?.iter().zip(second?).map(|(a, b)| a - b).collect::<Vec<_>>());
                if jump > tolerance {
                    let (name, axis) = (samples.name(), axis.name());
                    return Err(format!(
                        "{name} is not periodic in {axis}: values a period apart differ by {jump:.1e}"
                    ));
                }
            }
        }
        Ok(())
    }

    /// Collective: the same series on the nodes of a result.
    pub fn on_standard_nodes(&self, mut grid: Grid, values: Vec<f64>) -> (Grid, Buffer<f64>) {
        if self.nodes.iter().all(|nodes| nodes.origin == 0.0 && !nodes.are_roots) {
            return (grid, values.into());
        }
        let mut values = Buffer::mapped(&values, Dd::new);
        if self.nodes[Axis::V as usize].are_roots {
            values = from_roots(&values, &grid);
        }
        for axis in [Axis::U, Axis::W].into_iter().filter(|&axis| self.nodes[axis as usize].origin != 0.0) {
            (grid, values) = shift(&values, &grid, axis, self.nodes[axis as usize].origin);
        }
        (grid, values.rounded())
    }
}

/// The roots of T_n are every other extremum of T_2n. On those extrema, (1 − T_2n) f is 2f at the
/// roots and 0 between, and its modes below n are those of f.
fn from_roots(values: &[Dd], grid: &Grid) -> Buffer<Dd> {
    let n = grid.size.row();
    let fine = grid.with_row(2 * n + 1);
    let mut spread = Buffer::zeros(fine.points());
    for (row, spread) in values.chunks(n).zip(spread.chunks_mut(2 * n + 1)) {
        row.iter().zip(spread[1..].iter_mut().step_by(2)).for_each(|(&value, place)| *place = value + value);
    }
    let mut band = FULL_BAND;
    band[Axis::V as usize] = n - 1;
    resample(&spread, &fine, grid.size, band)
}
