//! A slab on equal steps of v. Each rank resamples its own block.

use super::request::{Request, evaluation_bytes, overflow};
use crate::atlas::slab::within;
use crate::error::{Error, Result};
use crate::grid::{Grid, resample};
use crate::reader::columns::Columns;
use crate::reader::continuation::{Continuation, Continued};
use crate::reader::{Evaluation, Extension, Mask, ROUNDED_ZERO, ResultFile};
use crate::real::max_abs;
use crate::runtime::Comm;
use crate::schema::field::{Column, Field, Quantity};
use crate::spectral::{Axis, FULL_BAND, GridSize};
use crate::store::heights::{Part, at_heights};
use crate::store::layout::Table;

/// v on the upper and the lower edge of a region, unless it is the only one.
type Edges = Option<[Vec<f64>; 2]>;

/// Whether a field is found point by point: a derivative, one that some regions lack, or any on fitted patches.
fn is_evaluated(result: &ResultFile, column: Column) -> bool {
    column.along.is_some() || result.fitted.is_some() || result.is_partial(column.field.quantity)
}

pub struct Uniform<'a> {
    result: &'a ResultFile,
    fields: Vec<Column>,
    size: GridSize,
    /// `size.nv` equal steps from v = 1 to v = −1, and the ghosts at each end.
    heights: Vec<f64>,
}

impl<'a> Uniform<'a> {
    pub fn new(result: &'a ResultFile, request: &Request, fields: Vec<Column>) -> Result<Self> {
        let &Request { size, ghosts, .. } = request;
        if request.bounds.is_some() {
            return Err(Error::input("--box is for a ball, and the result is a slab"));
        }
        if size.nw == 1 && result.summary().grid.nw > 1 {
            return Err(Error::input(
                "the result is three-dimensional, so --grid needs nw as well: NUxNVxNW",
            ));
        }
        let heights = (0..=size.nv + 2 * ghosts)
            .map(|k| (size.nv as f64 + 2.0 * (ghosts as f64 - k as f64)) / size.nv as f64)
            .collect();
        Ok(Self { result, fields, size, heights })
    }

    /// The inputs of one field, on the longer of the two rows; one of them in each region; a few copies.
    pub fn memory(&self, comm: &Comm) -> (GridSize, u64) {
        let summary = self.result.summary();
        let largest = GridSize { nv: summary.grid.nv.max(self.heights.len() - 1), ..self.size };
        let inputs = self.fields.iter().map(|&field| self.result.setting.inputs(&[field]).len()).max();
        let evaluating =
            if self.fields.iter().any(|&column| is_evaluated(self.result, column)) { comm.size() } else { 0 };
        let resampling = 8 * (inputs.unwrap_or(0) + summary.regions + 3) * largest.points();
        (largest, (resampling + evaluating * evaluation_bytes(summary.grid.points())) as u64)
    }

    pub fn table(&self, comm: &Comm, names: Vec<String>) -> Table {
        let mut table = Table::new("/fields".into(), &Grid::new(self.size, comm), names);
        table.coordinates[Axis::V as usize].1.clone_from(&self.heights);
        table
    }

    /// Collective.
    pub fn write(&self, comm: &Comm, write: impl Fn(&str, &[f64]) -> Result<()>) -> Result<Continuation> {
        let (result, source) = (self.result, Grid::new(self.result.summary().grid, comm));
        // u and w are uniform already, so they only change their number of points.
        let rows = Grid::new(GridSize { nv: source.size.nv, ..self.size }, comm);
        let mut edges = Vec::new();
        let regions = if result.fitted.is_some() { 0 } else { result.stored.regions };
        for region in 0..regions {
            let (from, to) = (source.with_row(1), rows.with_row(1).size);
            let pair = comm.all_agree(result.edges(region, &source.own))?;
            edges.push(pair.map(|pair| pair.map(|edge| resample(&edge, &from, to, FULL_BAND).to_vec())));
        }
        let mut continuation = Continuation::default();
        let len = rows.rows() * self.heights.len();
        for &column in &self.fields {
            let name = column.name(result.axes());
            if is_evaluated(result, column) {
                write(&name, &comm.all_agree(self.evaluated(&name, &rows, &mut continuation))?)?;
                continue;
            }
            let inputs = result.setting.inputs(&[column]);
            let mut columns = Columns::zeros(&inputs, 0);
            for field in inputs.iter().map(|input| input.field) {
                columns.parts(field)[0] =
                    self.resampled(field, [&source, &rows], &edges, &mut continuation)?;
            }
            // No formula of a slab depends on the place.
            let mut values = columns.derive(&result.setting, &[column], &vec![[0.0; 3]; len]).remove(0);
            if column.field.quantity.is_physical() {
                self.blank_scri(&mut values, &columns.parts(Quantity::SharpOmega.into())[0]);
            }
            write(&name, &values)?;
        }
        Ok(continuation)
    }

    /// At this rank's points, as `eval` gives it.
    fn evaluated(&self, name: &str, rows: &Grid, continuation: &mut Continuation) -> Result<Vec<f64>> {
        let mut evaluation =
            Evaluation::new(self.result, &[name], Extension { beyond_scri: true, fill_holes: false })?;
        evaluation.continuation = std::mem::take(continuation);
        let [u, w] = [Axis::U, Axis::W].map(|axis| rows.topology.nodes::<f64>(rows.size, axis));
        let (row, len) = (self.heights.len(), rows.rows() * self.heights.len());
        let point =
            |n: usize| [u[rows.own.start + n / row / w.len()], self.heights[n % row], w[n / row % w.len()]];
        let mut values = Vec::with_capacity(len);
        while values.len() < len {
            let points: Vec<[f64; 3]> = (values.len()..len).take(evaluation.block_len()).map(point).collect();
            let (block, masks) = evaluation.masked_block(&points)?;
            if masks.contains(&Mask::Missing) {
                return Err(overflow(name));
            }
            values.extend(&block[0]);
        }
        *continuation = evaluation.continuation;
        Ok(values)
    }

    /// Physical fields have no value on scri and past it.
    fn blank_scri(&self, values: &mut [f64], omega: &[f64]) {
        for ((value, omega), v) in values.iter_mut().zip(omega).zip(self.heights.iter().cycle()) {
            if v.abs() >= 1.0 || omega.abs() <= ROUNDED_ZERO * self.result.setting.kappa {
                *value = f64::NAN;
            }
        }
    }

    /// Collective: a stored field at the heights.
    fn resampled(
        &self,
        field: Field,
        [source, rows]: [&Grid; 2],
        edges: &[Edges],
        continuation: &mut Continuation,
    ) -> Result<Vec<f64>> {
        let (comm, name) = (&source.comm, &field.name(self.result.axes()));
        let mut regions = Vec::new();
        for region in 0..edges.len() {
            let values = comm.all_agree(self.result.field(region, field, &source.own))?;
            let (envelope, reach) =
                (&source.envelope(&values, Axis::V), comm.all_max(self.reach(region, edges)));
            continuation.record(&Continued {
                name,
                envelope,
                slopes: 0,
                reach,
                natural_size: 1.0,
                factor: 1.0,
                length: None,
            });
            regions.push((resample(&values, source, rows.size, FULL_BAND), envelope.cut(f64::EPSILON).0));
        }
        let parts: Vec<Part<'_>> = (regions.iter().zip(edges))
            .map(|((values, band), edges)| Part { grid: rows, edges: edges.as_ref(), values, band: *band })
            .collect();
        let values = at_heights(&parts, &self.heights);
        if comm.all_max(max_abs(&values)).is_infinite() {
            return Err(overflow(name));
        }
        Ok(values.to_vec())
    }

    /// The largest |y| of this rank's ghost points in a region.
    fn reach(&self, region: usize, edges: &[Edges]) -> f64 {
        let reach = |v: f64| match &edges[region] {
            Some([upper, lower]) => {
                upper.iter().zip(lower).map(|(&a, &b)| within(v, [a, b]).abs()).fold(0.0, f64::max)
            }
            None => v.abs(),
        };
        let ends = [(0, self.heights[0]), (edges.len() - 1, -self.heights[0])].into_iter();
        ends.filter(|&(end, v)| end == region && v.abs() > 1.0).map(|(_, v)| reach(v)).fold(0.0, f64::max)
    }
}
