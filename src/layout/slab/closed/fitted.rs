//! One fitted patch: its lines, and the outlines of its ends.

use super::outline::{ANGLES, Outline};
use crate::atlas::slab::{Map, Subdomain};
use crate::expr::{Graph, Term};
use crate::layout::slab::free_data::FreeData;
use crate::real::Dd;
use crate::spectral::GridSize;

pub struct Fitted {
    pub subdomain: Subdomain,
    /// Of the upper and the lower end.
    pub(super) outlines: [Outline; 2],
}

impl Fitted {
    /// The heights of both ends at some angles, unless scri is lost there.
    pub fn edges(&self, data: &FreeData, angles: &[Dd]) -> Option<[Vec<Dd>; 2]> {
        let graph = Graph::default();
        let [upper, lower] =
            self.outlines.each_ref().map(|end| end.at(data.omega(&graph), self.subdomain.lines, angles));
        Some([upper?, lower?])
    }

    /// The fewest rows that hold the shape of its ends, with a margin for the fields.
    pub fn least_rows(&self) -> usize {
        4 * self.outlines[0].degree().max(self.outlines[1].degree())
    }

    pub(super) fn map(&self, omega: Term<'_>) -> Option<Map<f64>> {
        let [upper, lower] = self.outlines.each_ref().map(|end| end.samples(omega, self.subdomain.lines));
        Some(Map::new(self.subdomain, GridSize { nu: ANGLES, nv: 1, nw: 1 }, Some([upper?, lower?])))
    }
}
