//! All horizons of a ball, as its summary has them.

use super::momentum::momentum;
use super::puncture::puncture_mass;
use super::search::{Finder, Horizon, Search};
use super::spin;
use super::spin::{Spin, mass_and_chi};
use super::surface::{Angles, Slice};
use crate::layout::ball::FreeData;
use crate::schema::{CommonHorizon, Hole};
use crate::store::ball::Outline;

/// A Bondi mass this many times what the horizons hold may belong to one that was missed.
const HEAVY: f64 = 1.5;
/// The [`Finder::care`] of a second look.
const CARE: usize = 3;

/// What came of the search for one horizon.
pub struct Sought {
    /// None for a common horizon.
    pub hole: Option<usize>,
    pub found: Option<(Horizon, Spin)>,
    /// Whether a horizon, or one farther out, may have been missed.
    pub is_doubtful: bool,
}

/// Collective: the horizon of each hole, and a common one unless there is one hole.
pub fn seek(data: &FreeData, slice: &Slice, bondi_mass: Option<f64>, tolerance: f64) -> Vec<Sought> {
    let (count, mut finder) = (data.ball.holes.len(), Finder::new(data, slice, tolerance));
    let holes: Vec<Option<usize>> = (0..count).map(Some).chain((count != 1).then_some(None)).collect();
    let search = |finder: &Finder<'_>, hole: Option<usize>| match hole {
        Some(hole) => finder.of_hole(hole),
        None if count == 2 => finder.of_pair(),
        None => finder.of_ball(),
    };
    let held = |searches: &[Search]| {
        let (own, common) = searches.split_at(count);
        let [own, common] = [own, common].map(|searches| searches.iter().map(Search::mass).sum::<f64>());
        own.max(common)
    };
    let mut searches: Vec<Search> = holes.iter().map(|&hole| search(&finder, hole)).collect();
    if bondi_mass.is_some_and(|mass| mass > HEAVY * held(&searches)) || searches.iter().any(|one| one.is_open)
    {
        finder.care = CARE;
        let again = |(first, &hole): (Search, &Option<usize>)| match first.is_plain {
            true => first,
            false => Search { is_open: false, ..first }.heavier(search(&finder, hole)),
        };
        searches = searches.into_iter().zip(&holes).map(again).collect();
    }
    // Without a Bondi mass, nothing shows that the horizons hold most of it.
    let is_light = bondi_mass.is_none_or(|mass| mass > HEAVY * held(&searches));
    let sought = |(Search { horizon, is_open, .. }, hole): (Search, Option<usize>)| {
        let spin = horizon
            .as_ref()
            .map(|horizon| spin::of_horizon(finder.probe(), hole, &horizon.surface, tolerance));
        Sought { hole, is_doubtful: is_open && (is_light || horizon.is_none()), found: horizon.zip(spin) }
    };
    searches.into_iter().zip(holes).map(sought).collect()
}

impl Sought {
    pub fn as_hole(&self, data: &FreeData, slice: &Slice) -> Option<Hole> {
        let (hole, found) = (self.hole?, self.found.as_ref());
        let (input, throat) = (&data.holes[hole].input, data.holes[hole].parameters);
        let [center, given] = [input.center, input.spin].map(|vector| vector.map(|x| x.hi));
        let (mass, chi) =
            found.map(|(horizon, spin)| mass_and_chi(horizon.irreducible_mass, spin.vector)).unzip();
        let reach = found.map(|(Horizon { surface, .. }, _)| {
            let [nu, nw] = [surface.angles.nu, surface.angles.nw].map(|n| n.max(48));
            surface.resampled(Angles { nu, nw }).reach(data.ball.holes[hole].0)
        });
        Some(Hole {
            center,
            radius: throat.radius.hi,
            c: throat.c.hi,
            spin: found.map_or(given, |(_, spin)| spin.vector),
            chi,
            momentum: momentum(data, slice, hole),
            irreducible_mass: found.map(|(horizon, _)| horizon.irreducible_mass),
            mass,
            bare_mass: data.holes[hole].bare_mass(),
            puncture_mass: puncture_mass(data, slice, hole),
            horizon_radius: reach.map(|reach| reach.map(|radii| radii * throat.radius.hi)),
        })
    }

    pub fn as_common(&self) -> Option<CommonHorizon> {
        let &(Horizon { irreducible_mass, .. }, spin) =
            self.found.as_ref().filter(|_| self.hole.is_none())?;
        let (mass, chi) = mass_and_chi(irreducible_mass, spin.vector);
        Some(CommonHorizon { irreducible_mass, mass: Some(mass), spin: Some(spin.vector), chi: Some(chi) })
    }

    /// On enough points to look round.
    pub fn outline(&self) -> Option<Outline> {
        let (Horizon { surface, .. }, _) = self.found.as_ref()?;
        let [nu, nw] = [surface.angles.nu.max(16), surface.angles.nw.max(32)];
        let name = self.hole.map_or("common".to_owned(), |hole| format!("hole_{hole}"));
        Some(Outline { name, shape: [nu, nw], points: surface.resampled(Angles { nu, nw }).points() })
    }
}
