//! Follows the horizons of the holes from one solve of a fit to the next.

use super::search::{End, Finder, Horizon, chart_of_hole};
use super::spin;
use super::surface::{Angles, Slice, Surface};
use crate::shapes::ball::geometry::FreeData;
use crate::spectral::GridSize;

/// Once the mass has changed by this share, another horizon may have become the outermost.
const DRIFT: f64 = 0.03;
/// However coarse the grid, a fit needs masses and spins that are smooth to this.
const SMOOTH: f64 = 1e-10;

/// What a fit asks of a horizon.
#[derive(Clone, Copy, Debug)]
pub struct Weighed {
    pub irreducible_mass: f64,
    /// The one that enters Christodoulou's mass.
    pub spin: [f64; 3],
}

struct Track {
    /// Its heights above the sphere of its hole, unless it is that sphere.
    lift: Option<(Angles, Vec<f64>)>,
    /// The grid and the mass of the last whole search.
    size: GridSize,
    mass: f64,
}

#[derive(Default)]
pub struct Tracker {
    tracks: [Option<Track>; 2],
}

fn sphere(data: &FreeData, hole: usize, angles: Angles) -> Surface {
    Surface::of_sphere(chart_of_hole(&data.ball, hole), angles, data.ball.holes[hole].0)
}

impl Track {
    /// Collective.
    fn follow(&self, finder: &Finder<'_>, hole: usize) -> Option<Horizon> {
        let settler = finder.settler(Some(hole));
        let Some((angles, lift)) = &self.lift else { return settler.sphere(settler.flow.marginal?, true) };
        match settler
            .follow(settler.flow, sphere(finder.probe().data, hole, *angles).raised(|point| lift[point]))
        {
            End::Rests(horizon) => Some(horizon),
            _ => None,
        }
    }
}

impl Tracker {
    /// Collective: the horizon of one hole, if it is found. The whole search is made on each new
    /// grid and after each large change, so this is the horizon that a summary reports.
    pub fn weigh(&mut self, data: &FreeData, slice: &Slice, hole: usize, tolerance: f64) -> Option<Weighed> {
        let (mut finder, size) =
            (Finder::new(data, slice, tolerance), slice.size(data.ball.patch_of_hole(hole)));
        finder.goal = finder.goal.min(SMOOTH);
        let followed = self.tracks[hole].take().filter(|track| track.size == size).and_then(|track| {
            let horizon = track.follow(&finder, hole)?;
            ((horizon.irreducible_mass / track.mass - 1.0).abs() < DRIFT).then_some((track.mass, horizon))
        });
        let searched = || finder.of_hole(hole).horizon.map(|horizon| (horizon.irreducible_mass, horizon));
        let (mass, Horizon { surface, irreducible_mass, .. }) = followed.or_else(searched)?;
        let lift = (surface.reach(data.ball.holes[hole].0)[1] > 1.0 + 1e-9).then(|| {
            let floor = sphere(data, hole, surface.angles).heights;
            (surface.angles, surface.raised(|point| -floor[point]).heights)
        });
        self.tracks[hole] = Some(Track { lift, size, mass });
        let spin = spin::of_horizon(finder.probe(), Some(hole), &surface, tolerance.min(300.0 * SMOOTH));
        Some(Weighed { irreducible_mass, spin: spin.vector })
    }
}
