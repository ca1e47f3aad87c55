//! The two edges of a region between the rows of its grid.

use crate::grid::Grid;
use crate::real::Dd;
use crate::spectral::{Axis, Cardinals};

pub struct Edges {
    /// v on the upper and the lower edge of all rows; `None` for the whole slab.
    heights: Option<[Vec<Dd>; 2]>,
    /// Along u and w.
    cardinals: [Cardinals; 2],
}

impl Edges {
    /// Collective, from the edges of this rank's rows.
    pub fn gather(grid: &Grid, own: Option<&[Vec<Dd>; 2]>) -> Self {
        Self {
            heights: own.map(|edges| edges.each_ref().map(|edge| grid.comm.all_gather(edge))),
            cardinals: [Axis::U, Axis::W].map(|axis| grid.cardinals(axis)),
        }
    }

    /// The upper and the lower edge over each pair of `u` and `w`.
    pub fn over(&self, u: &[Dd], w: &[Dd]) -> Vec<[Dd; 2]> {
        let Some(heights) = &self.heights else { return vec![[Dd::new(1.0), Dd::new(-1.0)]; u.len()] };
        let weights = |a: usize, x: Dd| -> Vec<(usize, Dd)> {
            self.cardinals[a]
                .weights(x)
                .into_iter()
                .enumerate()
                .filter(|(_, weight)| weight.hi != 0.0)
                .collect()
        };
        let (nw, mut edges) = (self.cardinals[1].nodes.len(), Vec::new());
        for n in 0..u.len() {
            if n > 0 && (u[n], w[n]) == (u[n - 1], w[n - 1]) {
                edges.push(edges[n - 1]);
                continue;
            }
            let (along_u, along_w) = (weights(0, u[n]), weights(1, w[n]));
            let rows =
                || along_u.iter().flat_map(|&(i, a)| along_w.iter().map(move |&(j, b)| (i * nw + j, a * b)));
            edges.push(
                heights
                    .each_ref()
                    .map(|edge| rows().fold(Dd::default(), |sum, (row, weight)| sum + edge[row] * weight)),
            );
        }
        edges
    }

    /// The edges over one point, in float64.
    pub fn at(&self, [u, _, w]: [f64; 3]) -> [f64; 2] {
        self.over(&[Dd::new(u)], &[Dd::new(w)])[0].map(|v| v.hi)
    }

    /// Turns y into v in a list of places.
    pub fn bend(&self, [u, y, w]: &mut [Vec<Dd>; 3]) {
        for (y, [upper, lower]) in y.iter_mut().zip(self.over(u, w)) {
            *y = (upper + lower + *y * (upper - lower)) * Dd::new(0.5);
        }
    }
}
