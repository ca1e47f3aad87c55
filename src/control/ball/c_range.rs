//! A fit that fails for a given C: finds the range of C that works, from trumpets of the wanted mass.

use super::fit::Fit;
use super::grids;
use super::round::Purpose;
use super::rounds::Outcome;
use crate::error::{ErrorKind, Result};
use crate::layout::ball::FreeData;
use crate::physics::holes::{Attempts, COLLAPSED, NEARLY_CRITICAL, Parameters, between};
use crate::real::Dd;
use crate::solve::{Run, Unknowns};
use crate::spectral::GridSize;

/// The logarithms of the radii, over the model's widest throat, between which the least C is sought,
const WIDE: [f64; 2] = [-2.0, 0.1];
/// those that are tried in turn if the narrowest throat has no horizon,
const SHALLOW: [f64; 5] = [-0.3, -0.1, -0.6, -1.0, -1.5];
/// and the halvings and the goal that give the range four digits.
const HALVINGS: usize = 5;
const GOAL: f64 = 1e-5;

/// Collective: the trumpet that gives hole `n` its mass at a `depth`, if there is one. Any other is held well inside its range.
fn trumpet(
    run: &Run<'_>,
    data: &FreeData,
    like: GridSize,
    n: usize,
    depth: f64,
) -> Result<Option<Parameters>> {
    let mut holes = data.holes.clone();
    for (m, hole) in holes.iter_mut().enumerate().filter(|(_, hole)| hole.has_free_throat()) {
        hole.make_trumpet(if m == n { depth } else { WIDE[0] });
    }
    let Ok(data) = data.with(holes, data.orbit) else { return Ok(None) };
    let sizes: Vec<GridSize> = data
        .ball
        .patches
        .iter()
        .map(|patch| GridSize { nv: grids::first_degree(&data.ball, patch), ..like })
        .collect();
    let mut fit = Fit::new(data);
    fit.attempts.fill(Attempts::spent());
    match fit.rounds::<f64>(run, &sizes, &Unknowns::none(run.problem, sizes.len()), Purpose::Guess, GOAL) {
        Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
        Ok(Outcome::Fitted(_)) => Ok(Some(fit.data.holes[n].parameters)),
        _ => Ok(None),
    }
}

/// Collective: a radius for the given C of hole `n`, or its refusal with the range of C that works.
pub fn radius_for_given_c(run: &Run<'_>, data: &FreeData, like: GridSize, n: usize) -> Result<Option<Dd>> {
    let (hole, model, mut found) = (&data.holes[n], data.holes[n].model(), Vec::new());
    let mut works = |depth: f64| -> Result<bool> {
        let parameters = trumpet(run, data, like, n, depth)?;
        found.extend(parameters);
        Ok(parameters.is_some())
    };
    // Just short of the radius that counts as collapsed.
    let narrow = model.radius_and_slope(model.c_at(NEARLY_CRITICAL), hole.boundary)[0];
    let is_critical = works((narrow / model.widest_throat()).ln() - 0.9 * COLLAPSED)?;
    // Each search lies between a depth that works and one that does not.
    let mut searches = if is_critical { vec![WIDE] } else { Vec::new() };
    for depth in SHALLOW {
        if searches.is_empty() && works(depth)? {
            searches = vec![[depth, WIDE[1]], [depth, WIDE[0]]];
        }
    }
    for [mut good, mut bad] in searches {
        for _ in 0..HALVINGS {
            let middle = (good + bad) / 2.0;
            if works(middle)? { good = middle } else { bad = middle }
        }
    }
    found.sort_by(|a, b| a.radius.hi.total_cmp(&b.radius.hi));
    let [narrowest, .., widest] = found[..] else { return Ok(None) };
    let (given, range) = (hole.parameters.c.hi, [widest.c.hi, narrowest.c.hi]);
    let advice = format!(", or take it {}", between(range, 4));
    if given > range[1] && !is_critical {
        let message =
            "with this C the other hole is too close for a horizon of this `mass` to form around this one";
        return Err(hole.input.error("C", message, &format!("leave `C` out{advice}")));
    } else if !(range[0]..=range[1]).contains(&given) {
        return Err(hole.refuse_c(given < range[0], &advice));
    }
    Ok(found.iter().rfind(|trumpet| trumpet.c.hi >= given).map(|trumpet| trumpet.radius))
}
