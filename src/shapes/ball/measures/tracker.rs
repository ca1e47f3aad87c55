//! Follows the horizons of the holes from one solve of a fit to the next.

use super::horizons::{Finder, Search};
use super::surface::{Slice, Surface};
use crate::shapes::ball::geometry::FreeData;

/// What a fit asks of a horizon.
#[derive(Clone, Copy, Debug)]
pub struct Weighed {
    pub irreducible_mass: f64,
    /// The one that enters Christodoulou's mass.
    #[allow(dead_code)]
    pub spin: [f64; 3],
}

#[derive(Default)]
pub struct Tracker {
    /// The last horizons, with their heights from the spheres of their holes.
    horizons: [Option<Surface>; 2],
}

impl Tracker {
    /// Collective: the horizon of one hole, if it is found.
    pub fn weigh(&mut self, data: &FreeData, slice: &Slice, hole: usize, tolerance: f64) -> Option<Weighed> {
        let finder = Finder { data, slice, tolerance };
        let floor = data.ball.patches[data.ball.patch_of_hole(hole)].map.inner().ln();
        let followed = self.horizons[hole].take().map(|surface| finder.refine(&surface.raised(floor), 0.8));
        let search =
            followed.filter(|search| search.found().is_some()).unwrap_or_else(|| finder.of_hole(hole));
        let Search::Found(horizon) = search else { return None };
        let spin = finder.spin(Some(hole), &horizon).vector;
        self.horizons[hole] = Some(horizon.surface.raised(-floor));
        Some(Weighed { irreducible_mass: horizon.irreducible_mass, spin })
    }

    /// After a change so large that the last horizon is no guide.
    pub fn forget(&mut self, hole: usize) {
        self.horizons[hole] = None;
    }
}
