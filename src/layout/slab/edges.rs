//! The heights at which the rows of a patch end.

use super::free_data::FreeData;
use super::scri::Survey;
use super::zeros;
use crate::atlas::slab::Map;
use crate::error::Result;
use crate::grid::Grid;
use crate::real::Dd;
use crate::spectral::GridSize;

/// At the upper and the lower end of each of this rank's rows; `None` for the whole slab.
pub type Edges = Option<[Vec<Dd>; 2]>;

impl Survey {
    /// Collective.
    pub(super) fn edges(&self, data: &FreeData, patch: usize, grid: &Grid) -> Result<Edges> {
        let Some(fitted) = self.fitted.get(patch) else {
            return (self.regions() > 1).then(|| self.graphs(data, patch, grid.size)).transpose();
        };
        let edges = fitted.edges(data, &grid.row_coordinates()[0]);
        let lost = || {
            data.problem.place("omega").error("a closed zero of `omega` is too rough to be followed", None)
        };
        data.comm.all_agree(edges.ok_or_else(lost)).map(Some)
    }

    /// Collective: the map of a patch on a grid of this size.
    pub fn map(&self, data: &FreeData, patch: usize, size: GridSize) -> Result<Map> {
        let grid = Grid::new(size, &data.comm);
        Ok(self.map_between(patch, &grid, &self.edges(data, patch, &grid)?))
    }

    /// Collective.
    pub(super) fn map_between(&self, patch: usize, grid: &Grid, own: &Edges) -> Map {
        let all = own.as_ref().map(|edges| edges.each_ref().map(|edge| grid.comm.all_gather(edge)));
        Map::new(self.subdomains[patch], grid.size, all)
    }

    /// Collective: the pieces `region` and `region + 1` of scri, on the rows of a grid of this size.
    fn graphs(&self, data: &FreeData, region: usize, size: GridSize) -> Result<[Vec<Dd>; 2]> {
        let (grid, count) = (Grid::new(GridSize { nv: self.degree, ..size }, &data.comm), self.regions() - 1);
        let rows = zeros::on_rows(data, &grid, &self.heights);
        let odd_row = rows.iter().position(|row| row.len() != count);
        data.comm.all_agree(odd_row.map_or(Ok(()), |row| {
            let [u, _, w] = grid.place(row * grid.size.row());
            let message =
                format!("the zeros of `omega` near u = {u:.4}, w = {w:.4} are too fine to be told apart");
            Err(data.problem.place("omega").error(message, None))
        }))?;
        let zeros = zeros::polished(data, &grid, &rows, count);
        Ok([region, region + 1].map(|piece| {
            let height = |row: &[Dd]| {
                if piece == 0 { Dd::new(1.0) } else { row.get(piece - 1).copied().unwrap_or(Dd::new(-1.0)) }
            };
            zeros.chunks(count).map(height).collect()
        }))
    }
}
