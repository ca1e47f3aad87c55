//! The first grid of `--grid auto`: one that shows the free data.

use super::refinement;
use super::refinement::auto_cap;
use crate::error::Result;
use crate::layout::slab::{FreeData, Survey};
use crate::measure::accuracy::slab::Hidden;
use crate::solve::Run;
use crate::solve::needs::Load;
use crate::spectral::GridSize;
use std::ops::Range;

/// A grid is not worth a solve while it misses more than this fraction of the free data.
const VISIBLE: f64 = 1e-3;
/// Where E cannot be resolved, the one grid that is solved holds the data to this fraction.
const SHARP: f64 = 1e-5;

/// Collective: the first grid from `least` on that shows the free data of some patches, and whether any up to the
/// cap can give E a correct digit. If none can, it is the only grid that is solved.
pub fn first_grid(
    run: &Run<'_>,
    data: &FreeData,
    survey: &Survey,
    patches: Range<usize>,
    least: GridSize,
) -> Result<(GridSize, bool)> {
    let showing = |fraction: f64| {
        first_showing(run, data, survey, patches.clone(), least, fraction.max(run.options.tolerance))
    };
    let Some(size) = showing(VISIBLE)? else { return Ok((least, false)) };
    let spoils_weyl = |size| {
        Hidden::before_solving(data, survey, patches.clone(), size)
            .map(|hidden| hidden.in_weyl.iter().any(|&error| error > run.options.tolerance.max(1.0)))
    };
    let cap = GridSize::from_array(size.axes().map(|is_used| if is_used { auto_cap(size) } else { 1 }));
    if survey.obstacle().is_none() && spoils_weyl(size)? && spoils_weyl(cap)? {
        return Ok((showing(SHARP)?.unwrap_or(size), false));
    }
    Ok((size, true))
}

/// Collective: the first grid from `size` on that misses at most this fraction of the data, or the
/// last that there is room for. `None` if the cap comes first.
fn first_showing(
    run: &Run<'_>,
    data: &FreeData,
    survey: &Survey,
    patches: Range<usize>,
    mut size: GridSize,
    fraction: f64,
) -> Result<Option<GridSize>> {
    let mut ladder = Vec::new();
    while survey.speck.is_none() && !ladder.contains(&size) {
        ladder.push(size);
        let blind = Hidden::before_solving(data, survey, patches.clone(), size)?
            .in_values
            .map(|error| error > fraction);
        if !blind.contains(&true) {
            return Ok(ladder.into_iter().rfind(|&size| check_room(run, survey, &[size]).is_ok()));
        }
        size = refinement::grown_along(size, blind, auto_cap(size));
    }
    Ok(None)
}

pub fn check_room(run: &Run<'_>, survey: &Survey, sizes: &[GridSize]) -> Result<()> {
    let load = Load::of_slab(run.problem, run.options.precision, run.options.method);
    run.check_room(sizes, load.on_slab(survey, sizes))
}
