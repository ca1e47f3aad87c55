//! How the mean curvature and the scalar field behave on each piece of a slab's scri.

use super::free_data::FreeData;
use super::heights::Probe;
use super::scri::{Survey, survey_size};
use super::validate::scattered;
use crate::atlas::slab::{Lines, describe};
use crate::error::Result;
use crate::expr::{Graph, at_points};
use crate::geometry::falloff::{Falloff, coefficients};
use crate::grid::Grid;
use crate::problem::SOURCE_KEYS;
use crate::real::Dd;
use crate::real::elementary::{exp, sin_cos};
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
        let terms = coefficients(sources, |f| f.derivative(Axis::V));
        let mut probe = Probe::<Dd>::new(data, &grid, &terms);
        let [u, w] = grid.row_coordinates::<Dd>().map(|along| comm.all_gather(&along));
        for (patch, subdomain) in self.subdomains.iter().enumerate() {
            let whole = || [1.0, -1.0].map(|v| vec![Dd::new(v); grid.rows()]);
            let edges = self.edges(data, patch, &grid)?.unwrap_or_else(whole);
            for (edge, _) in edges.iter().zip(subdomain.scri).filter(|(_, piece)| piece.is_some()) {
                let point = |(row, &height): (usize, &Dd)| {
                    let [u, v] = subdomain.lines.point([u[row], height], Dd::new, (exp, sin_cos));
                    [u, v, w[row]]
                };
                let points: Vec<[Dd; 3]> = comm.all_gather(edge).iter().enumerate().map(point).collect();
                let values: Vec<Vec<Dd>> = if subdomain.lines == Lines::Rows {
                    probe.at(edge, 1).iter().map(|own| comm.all_gather(own)).collect()
                } else {
                    // Only P varies here. It need only be finite, which samples are.
                    at_points(&data.frozen(&terms), &points)
                };
                falloff.check(&values, |row| describe(points[row].map(|x| x.hi)))?;
            }
        }
        Ok(())
    }
}
