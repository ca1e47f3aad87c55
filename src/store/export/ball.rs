//! A ball on a Cartesian grid, with x as the fastest index. Each rank evaluates a block of z.

use super::request::{Request, evaluation_bytes, overflow};
use crate::atlas::{Ball, Boundary};
use crate::error::{Error, Result};
use crate::grid::Grid;
use crate::reader::continuation::Continuation;
use crate::reader::{Evaluation, Extension, Mask, ResultFile, Zone};
use crate::runtime::Comm;
use crate::schema::field::Column;
use crate::spectral::GridSize;
use crate::store::layout::Table;

/// The dataset that has the [`Mask`] of each point.
const MASK: &str = "mask";

pub struct Cartesian<'a> {
    result: &'a ResultFile,
    ball: &'a Ball,
    fields: Vec<Column>,
    /// x, y and z.
    nodes: [Vec<f64>; 3],
    /// The length of the ghost zone along each.
    margins: [f64; 3],
    fill_holes: bool,
}

impl<'a> Cartesian<'a> {
    pub fn new(
        result: &'a ResultFile,
        ball: &'a Ball,
        request: &Request,
        fields: Vec<Column>,
    ) -> Result<Self> {
        let &Request { size, ghosts, fill_holes, .. } = request;
        if size.nw == 1 {
            return Err(Error::input(
                "the result is a ball, so --grid needs the steps along x, y and z: NXxNYxNZ",
            ));
        }
        if fill_holes && !ball.holes.is_empty() && ball.holes.iter().all(|hole| hole.1 == Boundary::Scri) {
            return Err(Error::input(
                "--fill-holes cannot fill a hole whose boundary is scri; --ghosts continues the data into it",
            ));
        }
        let (bounds, steps) =
            (request.bounds.unwrap_or([[-ball.radius.hi, ball.radius.hi]; 3]), [size.nu, size.nv, size.nw]);
        let nodes = [0, 1, 2].map(|a| {
            let ([low, high], n) = (bounds[a], steps[a] as f64);
            let node = |k: f64| low * ((n - k) / n) + high * (k / n);
            (0..=steps[a] + 2 * ghosts).map(|k| node(k as f64 - ghosts as f64)).collect()
        });
        let margins = [0, 1, 2].map(|a| (bounds[a][1] - bounds[a][0]) * ghosts as f64 / steps[a] as f64);
        Ok(Self { result, ball, fields, nodes, margins, fill_holes })
    }

    fn size(&self) -> GridSize {
        let [nx, ny, nz] = self.nodes.each_ref().map(Vec::len);
        GridSize { nu: nz, nv: nx - 1, nw: ny }
    }

    /// One tensor and the mask on the grid, and each rank's tables.
    pub fn memory(&self, comm: &Comm) -> (GridSize, u64) {
        let patch = self.result.summary().patches.iter().map(|size| size.points()).max().unwrap_or(0);
        (self.size(), (8 * 7 * self.size().points() + comm.size() * evaluation_bytes(patch)) as u64)
    }

    pub fn table(&self, comm: &Comm, mut names: Vec<String>) -> Table {
        names.push(MASK.into());
        let mut table = Table::new("/fields".into(), &Grid::new(self.size(), comm), names);
        table.coordinates = [("z", 2), ("x", 0), ("y", 1)].map(|(name, a)| (name, self.nodes[a].clone()));
        table
    }

    /// The point with this index in a dataset.
    fn point(&self, index: usize) -> [f64; 3] {
        let [x, y, z] = &self.nodes;
        [x[index % x.len()], y[index / x.len() % y.len()], z[index / (x.len() * y.len())]]
    }

    /// A ghost point is one that a stencil on a point of the domain can reach.
    fn mask(&self, point: [f64; 3]) -> Mask {
        let zone = self.result.zone(point);
        let towards_domain = match zone {
            Zone::Inside | Zone::OnScri(_) => return Mask::Solution,
            Zone::Hole(_) => return if self.fill_holes { Mask::Filled } else { Mask::Missing },
            Zone::BeyondScri(None) => {
                [0, 1, 2].map(|a| (point[a].abs() - self.margins[a]).max(0.0).copysign(point[a]))
            }
            Zone::BeyondScri(Some(hole)) => {
                let sphere = self.ball.holes[hole].0;
                // Ω vanishes on the sphere, and the fields are singular near its centre.
                if sphere.reach(point) < 0.5 {
                    return Mask::Missing;
                }
                [0, 1, 2].map(|a| point[a] + self.margins[a].copysign(point[a] - sphere.center[a].hi))
            }
        };
        if self.result.zone(towards_domain) == zone { Mask::Missing } else { Mask::Continued }
    }

    /// Collective.
    pub fn write(&self, comm: &Comm, write: impl Fn(&str, &[f64]) -> Result<()>) -> Result<Continuation> {
        let (size, mut continuation) = (self.size(), Continuation::default());
        let own = comm.block(size.nu);
        let first = own.start * size.plane();
        let masks: Vec<Mask> =
            (first..own.end * size.plane()).map(|index| self.mask(self.point(index))).collect();
        write(MASK, &masks.iter().map(|&mask| f64::from(mask as u8)).collect::<Vec<_>>())?;
        for fields in self.fields.chunk_by(|a, b| (a.field.quantity, a.along) == (b.field.quantity, b.along))
        {
            let names: Vec<String> = fields.iter().map(|field| field.name(self.result.axes())).collect();
            let columns = comm.all_agree(self.evaluate(&names, first, &masks, &mut continuation))?;
            names.iter().zip(columns).try_for_each(|(name, column)| write(name, &column))?;
        }
        Ok(continuation)
    }

    /// At the points from `first` on, whose masks are given.
    fn evaluate(
        &self,
        names: &[String],
        first: usize,
        masks: &[Mask],
        continuation: &mut Continuation,
    ) -> Result<Vec<Vec<f64>>> {
        let mut evaluation =
            Evaluation::new(self.result, names, Extension { beyond_scri: true, fill_holes: true })?;
        evaluation.continuation = std::mem::take(continuation);
        let mut columns = vec![vec![f64::NAN; masks.len()]; names.len()];
        let len = evaluation.block_len();
        for start in (0..masks.len()).step_by(len) {
            let (indices, points): (Vec<usize>, Vec<[f64; 3]>) = (start..masks.len().min(start + len))
                .map(|index| (index, self.point(first + index)))
                .filter(|&(index, point)| {
                    masks[index] != Mask::Missing && evaluation.refusal(point).is_none()
                })
                .unzip();
            let block = evaluation.block(&points)?.map_err(|_| overflow(&names[0]))?;
            for (column, values) in columns.iter_mut().zip(block) {
                indices.iter().zip(values).for_each(|(&index, value)| column[index] = value);
            }
        }
        *continuation = evaluation.continuation;
        Ok(columns)
    }
}
