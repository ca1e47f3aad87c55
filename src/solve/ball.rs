//! A and φ on all patches of a ball, on one set of grids.

use super::constraints::Part;
use super::iterate::{Effort, Patches};
use super::run::Run;
use super::unknowns::Unknowns;
use crate::atlas::vector::length;
use crate::elliptic::{Outcome, target_for};
use crate::error::Result;
use crate::layout::ball::{FreeData, Patch};
use crate::physics::sandwich;
use crate::real::{Buffer, Real};
use crate::spectral::GridSize;

/// The roundings of a position that may add up in the unknowns.
const POSITION_ROUNDINGS: f64 = 100.0;

/// Float64 serves for a W that may be off by more than this, which is far above its rounding.
const ROUGH_POTENTIAL: f64 = 3e-11;

pub struct Solution<'d, T> {
    pub parts: Vec<(Patch<'d>, Part<T>)>,
    pub outcome: Outcome,
    /// The guess for a further solve.
    pub unknowns: Unknowns,
}

impl<'p, T: Real> Patches<'p, T> {
    pub(super) fn of_ball(run: &'p Run<'p>, charts: &'p [Patch<'p>], unknowns: Unknowns) -> Self {
        let all = charts.iter().map(|patch| patch as _).collect();
        Self { run, all, atlas: Some(&charts[0].data.ball.patches), first: 0, region: None, unknowns }
    }
}

/// What rounding leaves around a tiny sphere that is far from the origin, relative.
pub fn noise<T: Real>(data: &FreeData) -> f64 {
    let offsets = data.ball.holes.iter().map(|(sphere, _)| (length(sphere.center) / sphere.radius).hi);
    POSITION_ROUNDINGS * T::EPSILON * offsets.fold(0.0, f64::max)
}

/// The relative error of φ that leaves E all its digits.
pub fn target<T: Real>(data: &FreeData, sizes: &[GridSize]) -> f64 {
    let target = target_for::<T>(2 * sizes.iter().map(|size| size.nv).max().unwrap_or(1));
    // The mass of a weak wave is of the second order in its amplitude, so it lies far below E.
    let mass: f64 = data.waves.summaries.iter().map(|wave| wave.linear_energy).sum();
    let weakness = if mass > 0.0 && data.holes.is_empty() { (1e6 * data.k() * mass).min(1.0) } else { 1.0 };
    (weakness * target).max(32.0 * T::EPSILON).max(noise::<T>(data))
}

/// The relative error of φ that leaves E right to about a thousandth of `accuracy`, since the sixth power of the
/// degree is that far above the true gain. E sinks below φ's scale as scri moves out.
pub fn target_within<T: Real>(data: &FreeData, sizes: &[GridSize], accuracy: f64) -> f64 {
    let widest =
        data.ball.holes.iter().map(|(sphere, _)| (sphere.radius / data.ball.radius).hi).fold(0.0, f64::max);
    let degree = 2 * sizes.iter().map(|size| size.nv).max().unwrap_or(1);
    // In a layer, E is what is left of terms as large as the empty slice's curvature.
    let sinking = if data.problem.layer().is_some() { 1e2 * widest } else { 1e4 * widest };
    (accuracy * sinking.min(1.0) / (degree as f64).powi(6)).max(target::<T>(data, sizes))
}

/// Collective.
pub fn solve<'d, T: Real>(
    run: &Run<'_>,
    data: &'d FreeData,
    sizes: &[GridSize],
    guess: &Unknowns,
    effort: Effort,
) -> Result<Solution<'d, T>> {
    let charts = data.patches(sizes);
    run.journal.phase("checks").and_then(|_phase| charts.iter().try_for_each(Patch::validate))?;
    let [target, linear_target] =
        [effort.target, effort.linear_target].map(|target| target.max(noise::<T>(data)));
    let effort = Effort { target, linear_target, ..effort };

    let mut unknowns = guess.clone();
    unknowns.provenance.ball =
        Some((data.ball.clone(), data.holes.iter().map(|hole| hole.parameters).collect()));
    let mut patches = Patches::<T>::of_ball(run, &charts, unknowns);
    let (parts, outcome) = if data.is_sandwich() {
        patches.unknowns.provenance.unknowns = sandwich::NAMES.map(String::from).into();
        patches.solve_sandwich(data, effort)?
    } else if data.is_bowen_york() {
        patches.solve_constraints(None, effort)?
    } else if T::EXTENDED && linear_target > ROUGH_POTENTIAL.max(noise::<f64>(data)) {
        let mut rough = Patches::<f64>::of_ball(run, &charts, patches.unknowns);
        let w = rough.solve_momentum(effort)?.map(|w| Buffer::mapped(&w, T::of));
        patches.unknowns = rough.unknowns;
        patches.solve_constraints(w, effort)?
    } else {
        let w = patches.solve_momentum(effort)?;
        patches.solve_constraints(w, effort)?
    };
    let unknowns = patches.unknowns;
    Ok(Solution { parts: charts.into_iter().zip(parts).collect(), outcome, unknowns })
}
