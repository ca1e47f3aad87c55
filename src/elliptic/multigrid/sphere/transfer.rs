//! Between two sets of latitudes, each at the midpoints of equal cells in θ.

use super::level::Ring;
use crate::grid::Grid;
use crate::real::threads::share;
use crate::real::vectorised;
use crate::runtime::{Ghosts, block};
use crate::spectral::GridSize;
use std::f64::consts::PI;

/// For one latitude of `to`, the latitudes of `from` that it is made of, with their weights.
type Recipe = fn(i: usize, from: usize, to: usize) -> Vec<(usize, f64)>;

/// Linear, and constant towards the poles.
fn interpolation(i: usize, from: usize, to: usize) -> Vec<(usize, f64)> {
    let place = ((i as f64 + 0.5) * from as f64 / to as f64 - 0.5).clamp(0.0, (from - 1) as f64);
    let before = place as usize;
    vec![(before, 1.0 - place.fract()), ((before + 1).min(from - 1), place.fract())]
}

/// The adjoint of [`interpolation`] in the measure sin θ.
fn mean(i: usize, from: usize, to: usize) -> Vec<(usize, f64)> {
    let share = |fine: usize| {
        let weight: f64 =
            interpolation(fine, to, from).iter().filter(|part| part.0 == i).map(|part| part.1).sum();
        (fine, weight * ((fine as f64 + 0.5) * PI / from as f64).sin())
    };
    let near = (i * from / to).saturating_sub(3)..(i * from / to + 5).min(from);
    let shares: Vec<(usize, f64)> = near.map(share).filter(|&(_, weight)| weight > 0.0).collect();
    let total: f64 = shares.iter().map(|&(_, weight)| weight).sum();
    shares.into_iter().map(|(fine, weight)| (fine, weight / total)).collect()
}

/// The rings of all ranks, on `nu` latitudes.
pub fn coarsened(rings: &[Ring], size: GridSize, nu: usize) -> Vec<Ring> {
    let mut coarse = vec![[0.0; 6]; nu * size.row()];
    for (i, row) in coarse.chunks_mut(size.row()).enumerate() {
        for (fine, weight) in mean(i, size.nu, nu) {
            let values = rings[fine * size.row()..].as_flattened();
            row.as_flattened_mut().iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
    }
    coarse
}

pub struct Transfer {
    slab: usize,
    recipes: Vec<Vec<(usize, f64)>>,
    ghosts: Ghosts<f64>,
}

impl Transfer {
    fn new(from: &Grid, to: &Grid, recipe: Recipe) -> Self {
        let (of, slab) = (|i: usize| recipe(i, from.size.nu, to.size.nu), from.size.slab());
        let reads =
            |rank: usize| block(to.size.nu, rank, to.team.size()).flat_map(of).map(|(i, _)| i).collect();
        Self {
            slab,
            recipes: to.own.clone().map(of).collect(),
            ghosts: Ghosts::new(&from.team, from.size.nu, slab, reads),
        }
    }

    /// Of a field that is zero on the odd latitudes, which are not read.
    pub fn averaging(fine: &Grid, coarse: &Grid) -> Self {
        Self::new(fine, coarse, |i, from, to| {
            mean(i, from, to).into_iter().filter(|(i, _)| i % 2 == 0).collect()
        })
    }

    /// Onto the odd latitudes only.
    pub fn interpolating(coarse: &Grid, fine: &Grid) -> Self {
        Self::new(
            coarse,
            fine,
            |i, from, to| if i % 2 == 1 { interpolation(i, from, to) } else { Vec::new() },
        )
    }

    /// Collective: adds to `to` if it `keeps` that, and otherwise replaces it.
    pub fn apply(&mut self, from: &[f64], to: &mut [f64], keeps: bool) {
        self.ghosts.update(from);
        let slabs = self.ghosts.beside(from);
        share(from.len().max(to.len()), to.chunks_mut(self.slab).zip(&self.recipes), |(sums, recipe)| {
            if !keeps {
                sums.fill(0.0);
            }
            vectorised!(_simd => for &(i, weight) in recipe {
                for (sum, value) in sums.iter_mut().zip(slabs.get(i)) {
                    *sum += weight * value;
                }
            });
        });
    }
}
