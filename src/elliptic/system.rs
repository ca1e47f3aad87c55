//! The equations of all patches as one system. Its vectors are indexed [patch][unknown][point].
//!
//! On an end of a patch that lies inside others, the equation is x = the interpolant of those.

use super::equation::{Equation, Linearised};
use super::unknown::{Sign, Unknown};
use crate::atlas::Overlaps;
use crate::grid::{Edge, Grid, edges_of};
use crate::real::{Buffer, Real, larger, max_abs};
use crate::runtime::Comm;
use std::ops::Range;

/// A linear solve is stopped by a norm, which does not see the small values of an unknown that spans this factor.
const UNEVEN: f64 = 1e5;

pub struct System<T: Real> {
    pub(super) equations: Vec<Equation<T>>,
    /// For each patch, in the working precision and in float64.
    edges: Vec<Vec<(Edge<T>, Edge<f64>)>>,
}

impl<T: Real> System<T> {
    /// With an equation for each of the `patches`. One whose ends are both boundaries needs no list.
    pub fn new(patches: Option<&dyn Overlaps>, equations: Vec<Equation<T>>) -> Self {
        let grids: Vec<Grid> = equations.iter().map(|equation| equation.grid.clone()).collect();
        let edges = |patch: usize| patches.map_or(Vec::new(), |patches| edges_of(patches, &grids, patch));
        Self { edges: (0..grids.len()).map(edges).collect(), equations }
    }

    pub fn grids(&self) -> impl Iterator<Item = &Grid> {
        self.equations.iter().map(|equation| &equation.grid)
    }

    pub(super) fn comm(&self) -> &Comm {
        &self.equations[0].grid.comm
    }

    pub fn unknowns(&self) -> &[Unknown] {
        &self.equations[0].unknowns
    }

    pub(super) fn components(&self) -> usize {
        self.unknowns().len()
    }

    pub fn is_linear(&self) -> bool {
        self.equations.iter().all(|equation| equation.is_linear)
    }

    /// The length of this rank's vectors.
    pub fn entries(&self) -> usize {
        self.span(self.equations.len() - 1).end
    }

    /// The length of a vector on all ranks together.
    pub(super) fn all_entries(&self) -> usize {
        self.components() * self.grids().map(|grid| grid.size.points()).sum::<usize>()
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

    /// The entries of a block that lie at one index of the rows.
    fn on_edge(&self, [patch, component]: [usize; 2], index: usize) -> impl Iterator<Item = usize> + use<T> {
        self.block(patch, component).skip(index).step_by(self.equations[patch].grid.size.row())
    }

    /// Collective: each entry of a block that lies on an edge, with the interpolant of `x` there from the
    /// patches that are `ready`.
    pub(super) fn supplied(
        &self,
        block @ [patch, component]: [usize; 2],
        x: &[f64],
        ready: impl Fn(usize) -> bool,
    ) -> Vec<(usize, f64)> {
        let field = |donor: usize| ready(donor).then(|| &x[self.block(donor, component)]);
        let edges = self.edges[patch].iter();
        edges.flat_map(|(_, edge)| self.on_edge(block, edge.index).zip(edge.values(field))).collect()
    }

    pub(super) fn blank(&self) -> Vec<Linearised> {
        self.equations.iter().map(Equation::blank).collect()
    }

    /// Collective: the residuals and the Jacobian, both rounded to float64.
    pub(super) fn linearise(&self, x: &[T], defect: &mut [f64], linearised: &mut [Linearised]) {
        for (patch, (equation, linearised)) in self.equations.iter().zip(linearised).enumerate() {
            let span = self.span(patch);
            equation.linearise(&x[span.clone()], &mut defect[span.clone()], linearised);
            for component in 0..self.components() {
                let first = self.block(patch, component).start;
                for (edge, _) in &self.edges[patch] {
                    let values = edge.values(|donor| Some(&x[self.block(donor, component)]));
                    for (point, value) in self.on_edge([patch, component], edge.index).zip(values) {
                        defect[point] = (value - x[point]).lead();
                        linearised.diagonal[point - span.start] = 1.0;
                        if let Some(image) = &mut linearised.images[component] {
                            image[point - first] = x[point].lead();
                        }
                    }
                }
            }
        }
    }

    /// Each block with its unknown.
    fn blocks(&self) -> impl Iterator<Item = (Unknown, Range<usize>)> {
        (0..self.equations.len()).flat_map(move |patch| {
            self.unknowns()
                .iter()
                .enumerate()
                .map(move |(number, &unknown)| (unknown, self.block(patch, number)))
        })
    }

    /// Collective: the largest |δ|/x of the positive unknowns, and the relative size of δ in the others.
    pub(super) fn relative_sizes(&self, delta: &[f64], x: &[T]) -> [f64; 2] {
        let mut sizes = [0.0, 0.0, f64::MIN_POSITIVE];
        for (unknown, block) in self.blocks() {
            let (delta, x) = (&delta[block.clone()], &x[block]);
            if let Sign::Any { unit } = unknown.sign {
                sizes = [sizes[0], larger(sizes[1], max_abs(delta)), larger(sizes[2], max_abs(x).max(unit))];
            } else {
                let ratios = delta.iter().zip(x).map(|(delta, x)| (delta / x.lead()).abs().to_bits());
                sizes[0] = larger(sizes[0], f64::from_bits(ratios.fold(0, u64::max)));
            }
        }
        self.comm().all_max_each(&mut sizes);
        [sizes[0], sizes[1] / sizes[1].max(sizes[2])]
    }

    /// Collective: the size of each entry, if the unknowns have no common unit: they are of several kinds, or uneven.
    pub(super) fn scales(&self, x: &[T]) -> Option<Buffer<f64>> {
        if !self.unknowns().iter().any(|unknown| unknown.is_positive()) {
            return None;
        }
        if self.components() == 1 {
            let least = -self.comm().all_max(x.iter().fold(f64::MIN, |most, x| most.max(-x.lead())));
            let is_uneven = self.comm().all_max(max_abs(x)) > UNEVEN * least;
            return is_uneven.then(|| Buffer::mapped(x, T::lead));
        }
        let size_of = |(unknown, block): (Unknown, Range<usize>)| match unknown.sign {
            Sign::Any { unit } => max_abs(&x[block]).max(unit),
            _ => 0.0,
        };
        let size = self.comm().all_max(self.blocks().map(size_of).fold(0.0, larger));
        let mut scales = Buffer::mapped(x, T::lead);
        for (_, block) in self.blocks().filter(|(unknown, _)| !unknown.is_positive()) {
            scales[block].fill(if size > 0.0 { size } else { 1.0 });
        }
        Some(scales)
    }
}
