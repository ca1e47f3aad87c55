//! A rough conformal factor, from which a solve begins.

use super::free_data::FreeData;
use crate::atlas::Boundary;
use crate::atlas::vector::dot;
use crate::expr::Term;

impl FreeData {
    /// ψ⁴ − 1 for the factor ψ by which the holes stretch the empty slice, whose Ω is κ times `omega`. A throat adds
    /// its image charge to ψ, and C and the spin add the cylinder of the areal radius (3C² + 6S²)^¼.
    pub(super) fn stretching<'g>(&self, omega: Term<'g>) -> Term<'g> {
        let graph = omega.graph;
        let (mut charges, mut cylinders) = (graph.number(1.0), graph.number(0.0));
        for hole in &self.holes {
            let (offset, radius, factor) =
                (hole.offset(graph), hole.parameters.radius.hi, hole.site.conformal_factor());
            let nearness = self.k() * omega / dot(offset, offset).sqrt();
            let image = match hole.bare_mass() {
                Some(mass) => mass * factor / 2.0,
                None if hole.boundary == Boundary::Scri => (2.0 * radius * factor / self.k()).sqrt(),
                None => radius,
            };
            let areal =
                (3.0 * hole.parameters.c.hi.powi(2) + 6.0 * dot(hole.spin(), hole.spin()).hi).sqrt().sqrt();
            charges = charges + image / factor * nearness;
            // The 1.3 is the next term of Schwarzschild's trumpet.
            cylinders = cylinders + areal * nearness * (areal * nearness + 1.3 / (1.0 + hole.site.k * areal));
        }
        charges.powi(4) - 1.0 + cylinders
    }
}
