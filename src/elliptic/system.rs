//! The equations of all patches as one system. Its vectors are indexed [patch][component][point].
//!
//! On the edge of a patch that overlaps others, the equation is x = the interpolant of those.

use super::equation::Equation;
use crate::atlas::Ball;
use crate::grid::{Edge, Grid};
use crate::real::{Real, larger, max_abs};
use crate::runtime::Team;
use std::ops::Range;

pub struct System<T: Real> {
    pub(super) equations: Vec<Equation<T>>,
    /// For each patch, in the working precision and in float64.
    edges: Vec<Option<(Edge<T>, Edge<f64>)>>,
}

impl<T: Real> System<T> {
    pub fn single(equation: Equation<T>) -> Self {
        Self { equations: vec![equation], edges: vec![None] }
    }

    /// With an equation for each patch. On an edge it must read x = 0.
    pub fn covering(ball: &Ball, equations: Vec<Equation<T>>) -> Self {
        let grids: Vec<Grid> = equations.iter().map(|equation| equation.grid.clone()).collect();
        let edge = |patch| {
            Edge::new(ball, &grids, patch).map(|edge: Edge<T>| {
                let rounded = edge.rounded();
                (edge, rounded)
            })
        };
        Self { edges: (0..grids.len()).map(edge).collect(), equations }
    }

    pub fn grids(&self) -> impl Iterator<Item = &Grid> {
        self.equations.iter().map(|equation| &equation.grid)
    }

    pub(super) fn team(&self) -> &Team {
        &self.equations[0].grid.team
    }

    pub fn components(&self) -> usize {
        self.equations[0].components()
    }

    pub(super) fn is_linear(&self) -> bool {
        self.equations[0].is_linear()
    }

    /// This rank's unknowns.
    pub fn unknowns(&self) -> usize {
        self.span(self.equations.len() - 1).end
    }

    /// Where a patch is in a vector.
    pub fn span(&self, patch: usize) -> Range<usize> {
        let before =
            |patch: usize| self.components() * self.grids().take(patch).map(Grid::points).sum::<usize>();
        before(patch)..before(patch + 1)
    }

    /// Where one component of a patch is.
    pub fn block(&self, patch: usize, component: usize) -> Range<usize> {
        let (start, len) = (self.span(patch).start, self.equations[patch].grid.points());
        start + component * len..start + (component + 1) * len
    }

    /// The entries of a block that lie on its edge.
    pub(super) fn on_edge(&self, patch: usize, component: usize) -> impl Iterator<Item = usize> + use<T> {
        let (block, row) = (self.block(patch, component), self.equations[patch].grid.size.row());
        let first = self.edges[patch].as_ref().map_or(block.end, |(edge, _)| block.start + edge.index);
        (first..block.end).step_by(row)
    }

    /// Collective: on the edge of a block, the interpolant of `x` from the patches that are `ready`.
    pub(super) fn supplied(
        &self,
        [patch, component]: [usize; 2],
        x: &[f64],
        ready: impl Fn(usize) -> bool,
    ) -> Vec<f64> {
        let Some((_, edge)) = &self.edges[patch] else { return Vec::new() };
        edge.values(|donor| ready(donor).then(|| &x[self.block(donor, component)]))
    }

    /// A function from x to −F(x) and the diagonal D, both rounded to float64. It is collective.
    pub(super) fn linearisation(&self) -> impl FnMut(&[T], &mut [f64], &mut [f64]) {
        let mut parts: Vec<_> = self.equations.iter().map(Equation::linearisation).collect();
        move |x, defect, diagonal| {
            for (patch, linearise) in parts.iter_mut().enumerate() {
                let span = self.span(patch);
                linearise(&x[span.clone()], &mut defect[span.clone()], &mut diagonal[span]);
                let Some((edge, _)) = &self.edges[patch] else { continue };
                for component in 0..self.components() {
                    let values = edge.values(|donor| Some(&x[self.block(donor, component)]));
                    for (point, value) in self.on_edge(patch, component).zip(values) {
                        (defect[point], diagonal[point]) = ((value - x[point]).lead(), 1.0);
                    }
                }
            }
        }
    }

    /// Collective: max |δ|/x for a positive unknown, and otherwise max |δ| over the larger of both.
    pub(super) fn relative_size(&self, delta: &[f64], x: &[T]) -> f64 {
        if self.is_linear() {
            let mut sizes = [max_abs(delta), max_abs(x)];
            self.team().all_max_each(&mut sizes);
            return sizes[0] / sizes[0].max(sizes[1]).max(f64::MIN_POSITIVE);
        }
        let bits =
            delta.iter().zip(x).fold(0, |most, (delta, x)| (delta / x.lead()).abs().to_bits().max(most));
        self.team().all_max(larger(f64::from_bits(bits), 0.0))
    }
}
