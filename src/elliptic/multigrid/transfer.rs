//! Passes fields between two levels. Each row of the target is a weighted sum of rows of the source.

use crate::grid::Grid;
use crate::real::threads::share;
use crate::real::{Arithmetic, vectorised};
use crate::runtime::{Ghosts, block};
use mpi::traits::Equivalence;

/// For each node of the target along one axis, the source's nodes and their weights.
pub type Weights<T> = Vec<Vec<(usize, T)>>;

/// The transpose of an interpolation from `coarse` nodes, in a `measure` on the fine ones, scaled so that it averages.
pub fn averaging(
    interpolation: &Weights<f64>,
    coarse: usize,
    measure: impl Fn(usize) -> f64,
) -> Weights<f64> {
    let mut weights: Weights<f64> = vec![Vec::new(); coarse];
    for (i, sources) in interpolation.iter().enumerate() {
        sources.iter().for_each(|&(node, weight)| weights[node].push((i, weight * measure(i))));
    }
    for sources in &mut weights {
        let total: f64 = sources.iter().map(|(_, weight)| weight).sum();
        sources.iter_mut().for_each(|(_, weight)| *weight /= total);
    }
    weights
}

pub struct Transfer<T> {
    /// The values of the target at one u, and those that share their weights along w.
    lens: [usize; 2],
    /// For this rank's u.
    along_u: Weights<T>,
    along_w: Weights<T>,
    ghosts: Ghosts<T>,
}

impl<T: Arithmetic + Equivalence + Default + Send + Sync> Transfer<T> {
    /// If w is not coarsened, one node of weight 1 may stand for all of `along_w`.
    pub fn new(source: &Grid, target: &Grid, along_u: Weights<T>, along_w: Weights<T>) -> Self {
        let ghosts = Ghosts::new(&source.comm, source.size.nu, source.size.plane(), |rank| {
            let own = &along_u[block(target.size.nu, rank, source.comm.size())];
            own.iter().flatten().map(|&(i, _)| i).collect()
        });
        let lens = [target.size.plane(), target.size.plane() / along_w.len()];
        Self { lens, along_u: along_u[target.own.clone()].to_vec(), along_w, ghosts }
    }

    /// Collective: adds to `target` if it `keeps` that, and otherwise replaces it.
    pub fn apply(&mut self, source: &[T], target: &mut [T], keeps: bool) {
        self.ghosts.update(source);
        let ([at_one_u, len], all, along_w) = (self.lens, self.ghosts.beside(source), &self.along_w);
        share(
            source.len().max(target.len()),
            target.chunks_mut(at_one_u).zip(&self.along_u),
            |(rows, along_u)| {
                vectorised!(_simd => for (row, along_w) in rows.chunks_mut(len).zip(along_w) {
                    if !keeps {
                        row.fill(T::default());
                    }
                    for &(i, weight_u) in along_u {
                        let from = all.get(i);
                        for &(j, weight_w) in along_w {
                            for (sum, &value) in row.iter_mut().zip(&from[j * len..]) {
                                *sum = *sum + weight_u * weight_w * value;
                            }
                        }
                    }
                });
            },
        );
    }
}
