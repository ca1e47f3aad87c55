//! Follows the horizons of the holes from one solve of a fit to the next.

use super::search::{End, Finder, Horizon, chart_of_hole};
use super::spin;
use super::surface::{Angles, Slice, Surface};
use crate::layout::ball::FreeData;
use crate::physics::holes;
use crate::spectral::GridSize;
use std::collections::HashMap;

/// Once the mass has changed by this share, another horizon may have become the outermost.
const DRIFT: f64 = 0.03;
/// However coarse the grid, a fit needs masses and spins that are smooth to this.
const SMOOTH: f64 = 5e-10;
/// A search on fields that are worse than this is made again on the next grid.
const TRUSTED: f64 = 1e-4;

struct Track {
    /// Its heights above the sphere of its hole, unless it is that sphere.
    lift: Option<(Angles, Vec<f64>)>,
    size: GridSize,
    /// The mass and the tolerance of the last whole search.
    searched: [f64; 2],
}

#[derive(Default)]
pub struct Tracker {
    tracks: HashMap<usize, Track>,
}

fn sphere(data: &FreeData, hole: usize, angles: Angles) -> Surface {
    Surface::of_sphere(chart_of_hole(&data.ball, hole), angles, data.ball.holes[hole].0)
}

impl Track {
    /// Collective.
    fn follow(&self, finder: &Finder<'_>, hole: usize, size: GridSize) -> Option<Horizon> {
        let (settler, is_same_grid) = (finder.settler(Some(hole)), size == self.size);
        let Some((angles, lift)) = &self.lift else {
            return settler.sphere(settler.flow.marginal?, is_same_grid);
        };
        let start = sphere(finder.probe().data, hole, *angles).raised(|point| lift[point]);
        match if is_same_grid { settler.follow(settler.flow, start) } else { settler.resume(&start) } {
            End::Rests(horizon) => Some(horizon),
            _ => None,
        }
    }
}

impl Tracker {
    /// Collective: the horizon of one hole, if it is found. The whole search is made again
    /// after a coarse grid and after each large change, so this is the horizon that a summary reports.
    pub fn weigh(
        &mut self,
        data: &FreeData,
        slice: &Slice,
        hole: usize,
        tolerance: f64,
    ) -> Option<holes::Horizon> {
        let mut finder = Finder::new(data, slice, tolerance);
        finder.goal = finder.goal.min(SMOOTH);
        let size = finder.probe().slice.size(data.ball.patch_of_hole(hole));
        let is_trusted = |track: &Track| track.size == size || track.searched[1] <= TRUSTED;
        let followed = self.tracks.remove(&hole).filter(is_trusted).and_then(|track| {
            let horizon = track.follow(&finder, hole, size)?;
            ((horizon.irreducible_mass / track.searched[0] - 1.0).abs() < DRIFT)
                .then_some((track.searched, horizon))
        });
        let search =
            || finder.of_hole(hole).horizon.map(|horizon| ([horizon.irreducible_mass, tolerance], horizon));
        let (searched, Horizon { surface, irreducible_mass, .. }) = followed.or_else(search)?;
        let [room, most_room] = surface.reach(data.ball.holes[hole].0);
        let lift = (most_room > 1.0 + 1e-9).then(|| {
            let floor = sphere(data, hole, surface.angles).heights;
            (surface.angles, surface.raised(|point| -floor[point]).heights)
        });
        self.tracks.insert(hole, Track { lift, size, searched });
        let spin = spin::of_horizon(finder.probe(), Some(hole), &surface, tolerance.min(60.0 * SMOOTH));
        Some(holes::Horizon { irreducible_mass, spin: spin.vector, room })
    }
}
