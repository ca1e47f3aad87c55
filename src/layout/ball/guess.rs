//! A rough conformal factor, from which a solve begins.

use super::free_data::FreeData;
use crate::atlas::Boundary;
use crate::atlas::vector::dot;
use crate::expr::Term;

impl FreeData {
    /// ψ⁴ − 1 for the factor ψ by which the holes stretch the hyperboloid. A throat adds its image
    /// charge to ψ, and C and the spin add the cylinder of the areal radius (3C² + 6S²)^¼.
    pub(super) fn stretching<'g>(&self, omega: Term<'g>) -> Term<'g> {
        let (data, graph, scri) = (self, omega.graph, self.ball.radius.hi);
        let (mut charges, mut cylinders) = (graph.number(1.0), graph.number(0.0));
        for hole in &data.holes {
            let (offset, throat) = (hole.offset(graph), hole.parameters);
            let (nearness, room) =
                (omega / dot(offset, offset).sqrt(), (scri.powi(2) - hole.site.distance.powi(2)) / scri);
            let radius = if hole.boundary == Boundary::Scri {
                (throat.radius.hi * room).sqrt()
            } else {
                throat.radius.hi
            };
            let area = (3.0 * throat.c.hi.powi(2) + 6.0 * dot(hole.spin(), hole.spin()).hi).sqrt();
            let areal = data.k() * area.sqrt() * nearness;
            charges = charges + 2.0 * radius / room * nearness;
            cylinders = cylinders + areal * (areal + 1.3 / (1.0 + data.k() * area.sqrt()));
        }
        charges.powi(4) - 1.0 + cylinders
    }
}
