//! Linear interpolation in u and w between two grids of any sizes, and its transpose.

use crate::grid::Grid;
use crate::real::threads::share;
use crate::real::vectorised;
use crate::runtime::{Ghosts, block};

/// For each node of the target along one axis, the source's nodes and their weights.
type Weights = Vec<Vec<(usize, f32)>>;

fn interpolation(coarse: usize, fine: usize) -> Weights {
    let at = |i: usize| {
        let (left, fraction) = (i * coarse / fine, (i * coarse % fine) as f32 / fine as f32);
        [(left, 1.0 - fraction), ((left + 1) % coarse, fraction)]
            .into_iter()
            .filter(|&(_, weight)| weight > 0.0)
            .collect()
    };
    (0..fine).map(at).collect()
}

/// The transpose, scaled so that it averages.
fn average(coarse: usize, fine: usize) -> Weights {
    let mut weights: Weights = vec![Vec::new(); coarse];
    for (i, sources) in interpolation(coarse, fine).into_iter().enumerate() {
        sources.into_iter().for_each(|(node, weight)| weights[node].push((i, weight)));
    }
    for sources in &mut weights {
        let total: f32 = sources.iter().map(|(_, weight)| weight).sum();
        sources.iter_mut().for_each(|(_, weight)| *weight /= total);
    }
    weights
}

pub struct Transfer {
    target: Grid,
    along_u: Weights,
    along_w: Weights,
    ghosts: Ghosts,
}

impl Transfer {
    pub fn new(source: &Grid, target: &Grid) -> Self {
        let weights =
            |from: usize, to: usize| if from < to { interpolation(from, to) } else { average(to, from) };
        let (along_u, along_w) =
            (weights(source.size.nu, target.size.nu), weights(source.size.nw, target.size.nw));
        let ghosts = Ghosts::new(&source.team, source.size.nu, source.size.slab(), |rank| {
            along_u[block(target.size.nu, rank, source.team.size())]
                .iter()
                .flatten()
                .map(|&(i, _)| i)
                .collect()
        });
        Self { target: target.clone(), along_u, along_w, ghosts }
    }

    /// Collective: adds to `target` if it `keeps` that, and otherwise replaces it.
    pub fn apply(&mut self, source: &[f32], target: &mut [f32], keeps: bool) {
        self.ghosts.update(source);
        let (size, slabs, along_w) = (self.target.size, self.ghosts.beside(source), &self.along_w);
        let work = source.len().max(target.len());
        share(
            work,
            target.chunks_mut(size.slab()).zip(&self.along_u[self.target.own.clone()]),
            |(slab, along_u)| {
                vectorised!(_simd => for (row, along_w) in slab.chunks_mut(size.row()).zip(along_w) {
                    if !keeps {
                        row.fill(0.0);
                    }
                    for &(i, weight_u) in along_u {
                        let from = slabs.get(i);
                        for &(j, weight_w) in along_w {
                            for (sum, value) in row.iter_mut().zip(&from[j * size.row()..]) {
                                *sum += weight_u * weight_w * value;
                            }
                        }
                    }
                });
            },
        );
    }
}
