//! What a ball's summary has beyond a slab's: the Bondi charges, the holes and their horizons.

mod charges;
mod derived;
pub mod gauge;
mod horizons;
mod killing;
mod momentum;
mod puncture;
mod search;
mod spin;
mod surface;
mod tracker;

pub use derived::Derived;
pub use momentum::momentum;
pub use puncture::puncture_mass;
pub use surface::Slice;
pub use tracker::Tracker;

use super::ball::charges::Scri;
use super::ball::horizons::{Sought, seek};
use crate::atlas::vector::{cross, sum};
use crate::grid::Grid;
use crate::layout::ball::FreeData;
use crate::real::larger;
use crate::schema::{Bondi, CommonHorizon, Hole};
use crate::solve::Run;
use crate::store::ball::Outline;
use crate::store::result::PatchData;

/// The accuracy of the horizons of the worst fields.
const COARSEST: f64 = 1e-6;

pub struct Measures {
    pub bondi: Option<Bondi>,
    pub holes: Vec<Hole>,
    pub common: Option<CommonHorizon>,
    pub outlines: Vec<Outline>,
    /// The largest relative error that the searches add to any mass or spin.
    pub error: f64,
}

/// Collective: the charges, and the error that the frame on scri adds to them.
fn charges(data: &FreeData, outer: &PatchData) -> Option<(Bondi, f64)> {
    let [aspect, _] =
        outer.mass_aspect.as_ref().filter(|_| data.problem.cosmological_constant().hi == 0.0)?;
    let (mut bondi, error) = Scri::new(data, &outer.grid).bondi(&outer.grid, aspect, &outer.fields);
    // A K in r alone has no torque, so the flux is that of the holes. On a far scri, the layer's large A would bury it.
    if data.problem.layer().is_some() && data.has_exact_fluxes() {
        let each = data.holes.iter().map(|hole| sum(hole.spin(), cross(hole.input.center, hole.momentum())));
        bondi.angular_momentum = Some(each.fold(Default::default(), sum).map(|x| x.hi));
    }
    Some((bondi, error))
}

/// Collective: the charges on the outer scri, if the data have them. `outer` is patch 0.
pub fn bondi(data: &FreeData, outer: &PatchData) -> Option<Bondi> {
    charges(data, outer).map(|(bondi, _)| bondi)
}

/// 1/θ on the outer scri for each of this rank's rows of patch 0, where θ²h is the unit round sphere.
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
        let (tolerance, (bondi, frame_error), mut error) =
            (run.options.tolerance, charges(data, &patches[0]).unzip(), 0.0);
        // Horizons are sought no more finely than the fields can tell, which have their own warning.
        let accuracy = tolerance.max((1e-3 * field_error).min(COARSEST)).max(1e-13);
        let mut doubt = |off: f64, what: &str| {
            if off > tolerance && (off > accuracy || field_error <= tolerance) {
                run.journal
                    .warn(format!("not resolved: {what} may be off by {off:.1e}, relative; raise nu and nw"));
            }
            error = larger(error, off);
        };
        doubt(frame_error.unwrap_or(0.0), "the Bondi mass, from the round frame on scri,");

        let all = seek(data, slice, bondi.map(|bondi| bondi.mass), accuracy);
        for Sought { hole, found, is_doubtful } in &all {
            let what = hole
                .map_or("a common horizon".to_owned(), |hole| format!("the horizon of hole {}", hole + 1));
            if *is_doubtful {
                run.journal.warn(match found {
                    Some(_) => format!(
                        "a search for {what} from farther out did not end, so a heavier one may hold it"
                    ),
                    None => {
                        format!("the search for {what} did not end, so it is null, though there may be one")
                    }
                });
            }
            if let Some((horizon, spin)) = found {
                doubt(horizon.error, &format!("the mass of {what}"));
                doubt(spin.error, &format!("the spin of {what}"));
            }
        }
        Self {
            bondi,
            holes: all.iter().filter_map(|sought| sought.as_hole(data, slice)).collect(),
            common: all.iter().find_map(Sought::as_common),
            outlines: all.iter().filter_map(Sought::outline).collect(),
            error,
        }
    }
}
