//! One patch of a ball on one grid.

use super::chart::mapped;
use super::free_data::FreeData;
use crate::atlas::ball::describe;
use crate::atlas::vector::dot;
use crate::atlas::{End, Subdomain};
use crate::expr::{Graph, Term};
use crate::geometry::{Charted, Formulas, Metric, Sources};
use crate::grid::Grid;
use crate::problem::Domain;
use crate::real::Real;
use crate::spectral::{GridSize, Topology};

pub struct Patch<'d> {
    pub data: &'d FreeData,
    pub subdomain: &'d Subdomain,
    pub grid: Grid,
}

impl FreeData {
    /// With a size for each.
    pub fn patches(&self, sizes: &[GridSize]) -> Vec<Patch<'_>> {
        let patch = |(subdomain, &size)| Patch {
            data: self,
            subdomain,
            grid: Grid::with_topology(size, Subdomain::topology(subdomain), &self.comm),
        };
        self.ball.patches.iter().zip(sizes).map(patch).collect()
    }
}

impl Patch<'_> {
    /// One of this rank's points.
    pub fn point(&self, point: usize) -> [f64; 3] {
        self.subdomain.map.point(self.grid.place(point))
    }
}

impl<T: Real> Charted<T> for Patch<'_> {
    fn domain(&self) -> Domain {
        Domain::Ball
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn ends(&self) -> [End; 2] {
        self.subdomain.ends
    }

    fn formulas<'a>(&'a self, graph: &'a Graph) -> Formulas<'a, T> {
        let ((position, chart), [h, seed]) = (mapped(&self.subdomain.map, graph), self.data.tensors(graph));
        let offset = FreeData::offset(graph, self.subdomain.map.pole);
        let [curvature, scalar, momentum] = self.data.sources(graph);
        Formulas {
            omega: self.data.omega(graph),
            metric: Metric::new(h, chart),
            seed,
            holds_w: self.data.has_own_seed() && !self.data.problem.has_source_fields(),
            k: curvature / 3.0,
            sources: Sources::new(&self.data.problem, scalar, momentum),
            scale: if self.grid.topology == Topology::Core {
                graph.number(1.0)
            } else {
                dot(offset, offset).sqrt()
            },
            singular: self.data.singular(graph),
            position: Some(position),
            grid: &self.grid,
            inputs: Vec::new(),
            bands: Vec::new(),
        }
    }

    /// Exact for a flat ball with no holes.
    fn guess<'a>(&self, &Formulas { omega, metric, .. }: &Formulas<'a, T>) -> Term<'a> {
        // Around a tiny scri φ is its image charge alone, out from the sphere. It spans so many decades there that
        // any less smooth guess would have more noise than Newton's method can bear.
        let omega = self.data.omega_without(omega.graph, 1e-3);
        let layer = self
            .data
            .ball
            .empty
            .factor
            .at(1.0 - 2.0 * omega / self.data.ball.radius.hi, |x| omega.graph.number(x));
        let inside = 2.0 * omega / self.data.ball.radius.hi + self.data.stretching(omega * layer);
        let slope = metric.inner(metric.gradient(omega), metric.gradient(omega));
        (slope + inside * crate::geometry::sum(|a| metric.inverse[(a, a)]) / 3.0) / (layer * layer)
    }

    fn describe(&self, point: usize) -> String {
        describe(self.point(point))
    }
}
