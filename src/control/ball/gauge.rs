//! The stationary gauge of a run: for the radial velocity of an orbit, and for the result.

use super::gauge_grids;
use super::grids::{self, points};
use crate::error::Result;
use crate::grid::resample;
use crate::layout::ball::FreeData;
use crate::measure::accuracy::Estimate;
use crate::measure::ball::gauge::{estimates, velocity};
use crate::measure::ball::{Derived, round_radii};
use crate::physics::Known;
use crate::solve::ball::target;
use crate::solve::gauge::{NAMES, add_stationary};
use crate::solve::{Run, Unknowns};
use crate::spectral::{Axis, FULL_BAND};
use crate::store::result::PatchData;

/// Coarser grids may cost the gauge this part of the tolerance, up to this tolerance.
const SHARE: f64 = 0.1;
const LOOSEST: f64 = 1e-8;
/// They are kept if they cost it no more than this many times that part.
const MISJUDGED: f64 = 7.0;
/// The accuracy of the grids whose solution is the start.
const ROUGH: f64 = 1e-3;

/// Collective: adds the gauge to the `patches` and its unknowns to the others, and returns the error of the iteration.
fn add(
    run: &Run<'_>,
    data: &FreeData,
    patches: &mut [PatchData],
    unknowns: &mut Unknowns,
    target: f64,
) -> Result<f64> {
    let radii = round_radii(data, &patches[0].grid);
    let (error, solved) = add_stationary(run, data, patches, &radii, unknowns, target)?;
    *unknowns = solved;
    Ok(error)
}

/// Collective: the rate at which the stationary shift parts the holes of an orbit.
pub fn radial_velocity(run: &Run<'_>, data: &FreeData, derived: &mut Derived, target: f64) -> Result<f64> {
    let mut patches = gauge_grids::resampled(data, &derived.patches, &derived.sizes());
    add(run, data, &mut patches, &mut derived.unknowns, target)?;
    let velocities = [0, 1].map(|hole| velocity(data, &patches, hole)[0]);
    Ok(data.orbit.map_or(0.0, |orbit| orbit.parting(velocities)))
}

/// Collective: adds the gauge, from the coarsest grids that hold it to a part of the tolerance. The error includes theirs.
fn add_within(run: &Run<'_>, data: &FreeData, derived: &mut Derived, target: f64) -> Result<f64> {
    let (journal, accuracy) = (run.journal, SHARE * run.options.tolerance.min(LOOSEST));
    let (_phase, all) = (journal.phase("gauge")?, derived.sizes());
    let Derived { patches, unknowns, .. } = derived;
    let [rough, enough] = [ROUGH, accuracy].map(|accuracy| gauge_grids::enough(data, patches, accuracy));
    let rough = grids::halved(&data.ball, &enough, &rough);
    if 2 * points(&rough) < points(&enough) {
        add(run, data, &mut gauge_grids::resampled(data, patches, &rough), unknowns, ROUGH * 1e-3)?;
    }
    if 3 * points(&enough) < 2 * points(&all) {
        let mut coarse = gauge_grids::resampled(data, patches, &enough);
        let mut error = add(run, data, &mut coarse, unknowns, target.max(SHARE * accuracy))?;
        // Only what the grids of the data would do better counts against these.
        let lost = |(patch, estimate): (usize, &Estimate)| {
            let axes =
                Axis::ALL.into_iter().filter(|&axis| enough[patch].along(axis) < all[patch].along(axis));
            axes.map(|axis| estimate.truncation[axis as usize]).sum::<f64>()
        };
        error += estimates(&coarse, error).iter().enumerate().map(lost).fold(0.0, f64::max);
        journal.note(format_args!("on those grids the gauge may be off by {error:.1e}"));
        if error <= MISJUDGED * accuracy {
            for (patch, coarse) in patches.iter_mut().zip(&coarse) {
                for name in NAMES {
                    let field = Known(&coarse.fields).values(name);
                    let finer = field.map(|field| resample(field, &coarse.grid, patch.grid.size, FULL_BAND));
                    patch.fields.push((name.to_owned(), finer));
                }
            }
            return Ok(error);
        }
    }
    add(run, data, patches, unknowns, target)
}

/// Collective: solves for the stationary gauge if it is asked for, and judges any gauge that was solved for.
pub fn complete(run: &Run<'_>, data: &FreeData, derived: &mut Derived) -> Result<()> {
    if data.is_sandwich() {
        derived.gauge = estimates(&derived.patches, f64::EPSILON);
    } else if data.input().stationary.is_some() && derived.gauge.is_empty() {
        let target =
            (1e-3 * run.options.tolerance).min(1e-9).max(30.0 * target::<f64>(data, &derived.sizes()));
        let error = add_within(run, data, derived, target)?;
        derived.gauge = estimates(&derived.patches, error);
    }
    Ok(())
}
