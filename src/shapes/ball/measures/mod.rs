//! What a ball's summary has beyond a slab's: the Bondi charges, the holes and their horizons.

mod charges;
mod horizons;
mod killing;
mod spin;
mod surface;
mod tracker;

pub use surface::Slice;
pub use tracker::Tracker;

use super::geometry::FreeData;
use super::measures::charges::Scri;
use super::measures::horizons::{Finder, Horizon, Search};
use super::measures::spin::{Spin, mass_and_chi};
use super::measures::surface::Angles;
use crate::grid::Grid;
use crate::job::state::Run;
use crate::real::larger;
use crate::schema::{Bondi, CommonHorizon, Hole};
use crate::store::ball::{Outline, PatchData};

pub struct Measures {
    pub bondi: Option<Bondi>,
    pub holes: Vec<Hole>,
    pub common: Option<CommonHorizon>,
    pub outlines: Vec<Outline>,
    /// The largest relative error that the searches add to any mass.
    pub error: f64,
}

fn describe(data: &FreeData, hole: usize, horizon: Option<&Horizon>, spin: Option<Spin>) -> Hole {
    let (input, throat) = (&data.input.holes[hole], data.throats[hole]);
    let [center, given, momentum] =
        [input.center, input.spin, input.momentum].map(|vector| vector.map(|x| x.hi));
    let irreducible_mass = horizon.map(|horizon| horizon.irreducible_mass);
    let spin = spin.map_or(given, |spin| spin.vector);
    let (mass, chi) = irreducible_mass.map(|mass| mass_and_chi(mass, spin)).unzip();
    let radii = |Horizon { surface, .. }: &Horizon| {
        let points = surface.points(&data.ball.patches[surface.patch].map);
        let distances = points.into_iter().map(|x| throat.radius.hi * data.ball.holes[hole].0.reach(x));
        distances.fold([f64::MAX, 0.0], |[least, most], distance| [least.min(distance), most.max(distance)])
    };
    Hole {
        center,
        radius: throat.radius.hi,
        c: throat.strength.hi,
        spin,
        momentum,
        irreducible_mass,
        mass,
        chi,
        horizon_radius: horizon.map(radii),
    }
}

/// On enough points to look round.
fn outline(data: &FreeData, name: &str, Horizon { surface, .. }: &Horizon) -> Outline {
    let [nu, nw] = [surface.angles.nu.max(16), surface.angles.nw.max(32)];
    let points = surface.resampled(Angles { nu, nw }).points(&data.ball.patches[surface.patch].map);
    Outline { name: name.to_owned(), shape: [nu, nw], points }
}

/// Collective: the charges, and the error that the frame on scri adds to them.
fn charges(data: &FreeData, outer: &PatchData) -> Option<(Bondi, f64)> {
    let [aspect, _] =
        outer.mass_aspect.as_ref().filter(|_| data.problem.cosmological_constant().hi == 0.0)?;
    Some(Scri::new(data, &outer.grid).bondi(&outer.grid, aspect, &outer.fields))
}

/// Collective: the charges on the outer scri, if the data have them. `outer` is patch 0.
#[allow(dead_code)]
pub fn bondi(data: &FreeData, outer: &PatchData) -> Option<Bondi> {
    charges(data, outer).map(|(bondi, _)| bondi)
}

/// 1/θ on the outer scri for each of this rank's rows of patch 0, where θ²h is the unit round sphere.
#[allow(dead_code)]
pub fn round_radii(data: &FreeData, grid: &Grid) -> Vec<f64> {
    Scri::new(data, grid).round_radii(grid)
}

impl Measures {
    /// Collective: warns of what it cannot tell. `field_error` is the relative error of the fields.
    pub fn new(
        run: &Run<'_>,
        data: &FreeData,
        patches: &[PatchData],
        slice: &Slice,
        field_error: f64,
    ) -> Self {
        let (tolerance, (bondi, error)) = (run.options.tolerance, charges(data, &patches[0]).unzip());
        let mut measures = Self { bondi, holes: Vec::new(), common: None, outlines: Vec::new(), error: 0.0 };
        let mut doubt = |error: f64, what: &str| {
            if error > tolerance {
                run.journal.warn(format!(
                    "not resolved: {what} may be off by {error:.1e}, relative; raise nu and nw"
                ));
            }
            measures.error = larger(measures.error, error);
        };
        doubt(error.unwrap_or(0.0), "the Bondi mass, from the round frame on scri,");

        let finder = Finder { data, slice, tolerance: tolerance.max(1e-3 * field_error).max(1e-13) };
        let holes = data.ball.holes.len();
        let mut searches: Vec<(String, Search)> =
            (0..holes).map(|hole| (format!("hole_{hole}"), finder.of_hole(hole))).collect();
        searches.extend((holes == 2).then(|| ("common".to_owned(), finder.common())));
        for (index, (name, search)) in searches.iter().enumerate() {
            let what = if index < holes {
                format!("the horizon of hole {}", index + 1)
            } else {
                "a common horizon".to_owned()
            };
            if let Search::Undecided = search {
                run.journal.warn(format!(
                    "the search for {what} did not end, so it is null, though there may be one"
                ));
            }
            let mass = search.found().map(|horizon| horizon.irreducible_mass);
            doubt(search.found().map_or(0.0, |horizon| horizon.error), &format!("the mass of {what}"));
            let spin = search.found().map(|horizon| finder.spin((index < holes).then_some(index), horizon));
            doubt(spin.map_or(0.0, |spin| spin.error), &format!("the spin of {what}"));
            measures.outlines.extend(search.found().map(|horizon| outline(data, name, horizon)));
            if index < holes {
                measures.holes.push(describe(data, index, search.found(), spin));
            } else {
                measures.common = mass.zip(spin).map(|(irreducible_mass, spin)| {
                    let (mass, chi) = mass_and_chi(irreducible_mass, spin.vector);
                    CommonHorizon {
                        irreducible_mass,
                        mass: Some(mass),
                        spin: Some(spin.vector),
                        chi: Some(chi),
                    }
                });
            }
        }
        measures
    }
}
