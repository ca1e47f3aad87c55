//! How the mean curvature and the scalar field behave on each piece of a slab's scri.

use super::free_data::FreeData;
use super::heights::Probe;
use super::scri::{Survey, survey_size};
use super::validate::scattered;
use crate::atlas::slab::describe;
use crate::error::Result;
use crate::expr::{Graph, at_points};
use crate::geometry::falloff::{Falloff, coefficients};
use crate::grid::Grid;
use crate::problem::SOURCE_KEYS;
use crate::real::Dd;
use crate::spectral::{Axes, Axis};

impl Survey {
    /// Collective: refuses sources that would make the data singular on scri.
    pub(super) fn check_falloff(&self, data: &FreeData, axes: Axes) -> Result<()> {
        let (graph, comm) = (Graph::default(), &data.comm);
        let sources = data.sources(&graph);
        // A constant P is harmless on any scri.
        let is_given = [sources[0].value().is_none(), !sources[1].is(0.0), sources[2].value().is_none()];
        if let Some(source) = is_given[..2].iter().position(|&is| is && self.has_closed_piece()) {
            let (key, allowed) = (SOURCE_KEYS[source], ["a constant", "0"][source]);
            let message = format!("`{key}` must be {allowed} where a piece of scri is closed");
            let help = "how it falls off can be checked only on pieces that are graphs v = f(u, w)";
            return Err(data.problem.place(key).error(message, Some(help)));
        }
        if !is_given.contains(&true) {
            return Ok(());
        }
        let inside = at_points(&data.frozen(&sources), &scattered(data));
        let noise =
            data.samples.iter().map(|own| 100.0 * own.uncertainty * (own.band[1] as f64 + 1.0).powi(2));
        let falloff = Falloff::new(&data.problem, &inside, noise.fold(0.0, f64::max));

        let grid = Grid::new(survey_size(axes), comm);
        let mut probe = Probe::<Dd>::new(data, &grid, &coefficients(sources, |f| f.derivative(Axis::V)));
        let [u, w] = grid.row_coordinates::<f64>().map(|along| comm.all_gather(&along));
        for region in 0..self.regions() {
            let whole = || [1.0, -1.0].map(|v| vec![Dd::new(v); grid.rows()]);
            for edge in self.edges(data, region, &grid)?.unwrap_or_else(whole) {
                let values: Vec<Vec<Dd>> =
                    probe.at(&edge, 1).iter().map(|own| comm.all_gather(own)).collect();
                let v = comm.all_gather(&edge);
                falloff.check(&values, |row| describe([u[row], v[row].hi, w[row]]))?;
            }
        }
        Ok(())
    }
}
