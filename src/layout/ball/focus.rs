//! Draws the points of a core to its centre, if the data there are narrow.

use super::free_data::FreeData;
use crate::atlas::Radial;
use crate::expr::{Graph, Term};
use crate::geometry::Charted;
use crate::spectral::{Axis, GridSize};

/// The diameters on which the data are looked at. Their degree is 2025.
const LOOKED_AT: GridSize = GridSize { nu: 3, nv: 1012, nw: 6 };
/// The relative size of the modes that count.
const FAINT: f64 = 1e-9;
/// The degree that the empty part of the ball takes for each unit of the stretch.
const DEGREE_A_STRETCH: usize = 12;
const MOST_STRETCH: usize = 12;

impl FreeData {
    /// Collective: the highest mode of the free data along the diameters.
    fn degree(&self) -> usize {
        let (graph, patch) = (Graph::default(), self.patches(&[LOOKED_AT]).remove(0));
        let mut terms: Vec<Term<'_>> = self.own_tensors(&graph).map(|tensor| tensor.0).concat();
        terms.extend(self.sources(&graph));
        terms.retain(|term| term.value().is_none());
        let degree = |field: &[f64]| patch.grid.envelope(field, Axis::V).last_above(FAINT);
        Charted::<f64>::formulas(&patch, &graph)
            .evaluate(&terms)
            .iter()
            .map(|field| degree(field))
            .max()
            .unwrap_or(0)
    }

    /// Collective: takes the stretch that needs the lowest degree, if that is less than half the plain one.
    pub fn focus(&mut self) {
        if !self.ball.holes.is_empty() {
            return;
        }
        let mut best = (self.degree() / 2, Radial::Core);
        for stretch in 2..=MOST_STRETCH {
            if DEGREE_A_STRETCH * stretch >= best.0 {
                break;
            }
            let radial = Radial::Focused { stretch: stretch as f64 };
            self.ball.patches[0].map.radial = radial;
            let degree = self.degree() + DEGREE_A_STRETCH * stretch;
            if degree < best.0 {
                best = (degree, radial);
            }
        }
        self.ball.patches[0].map.radial = best.1;
    }
}
