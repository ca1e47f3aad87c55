//! Solves the thin sandwich on all patches of a ball.

use super::constraints::Patches;
use super::progress::Effort;
use super::state::Run;
use crate::atlas::vector::{difference, length, scaled};
use crate::elliptic::Outcome;
use crate::error::Result;
use crate::layout::ball::FreeData;
use crate::physics::sandwich::Sandwich;
use crate::physics::{NamedField, Tensor};
use crate::problem::HoleInput;
use crate::real::{Buffer, Dd, Real};

/// The speed that the guess is good for, what each stage adds to it, and how well a stage is solved.
const FIRST_SPEED: f64 = 0.3;
const SPEED_STEP: f64 = 0.12;
const STAGE_TARGET: f64 = 1e-3;

/// What to add when the iteration fails.
pub const LIMITS: &str = "a thin sandwich has no solution once its holes spin too fast, or move too fast against the slice, \
    which expands; lower `rotation` or `velocity`, or move scri farther from the holes";

/// A, φ and the gauge on each patch.
type Solved<T> = (Vec<(Tensor<T>, Buffer<T>, Vec<NamedField>)>, Outcome);

/// The holes' velocities as seen from the slice's normals, which move at kx, and the largest over the speed of light there.
fn drifts(data: &FreeData) -> (Vec<[Dd; 3]>, f64) {
    let (k, scri, holes) = (data.k(), data.ball.radius.hi, &data.input.holes);
    let drifts: Vec<[Dd; 3]> =
        holes.iter().map(|hole| difference(hole.velocity, scaled(hole.center, Dd::new(k)))).collect();
    let light = |hole: &HoleInput| k * (scri + length(hole.center).hi.powi(2) / scri) / 2.0;
    let speed =
        holes.iter().zip(&drifts).map(|(hole, &drift)| length(drift).hi / light(hole)).fold(0.0, f64::max);
    (drifts, speed)
}

/// Collective: with these holes in place of the problem's.
fn sandwich_of<T: Real>(
    run: &mut Run<'_>,
    data: &FreeData,
    (cover, holes): (&Patches<'_, T>, &[HoleInput]),
    effort: Effort,
) -> Result<Solved<T>> {
    let holes = holes.iter().zip(&data.throats).map(|(hole, throat)| (hole, throat.radius.hi)).collect();
    let (journal, sandwich) = (run.journal, Sandwich { radius: data.ball.radius, holes });
    let phase = journal.phase("geometry")?;
    let system =
        cover.system(|n, patch| sandwich.equation(patch, n.checked_sub(data.ball.patch_of_hole(0))))?;
    drop(phase);
    let _phase = journal.phase("solve")?;
    let (x, outcome) = run.iterate(&system, 0, effort, |n| sandwich.guess(cover.all[n]))?;
    let part = |(n, &patch)| {
        let (curvature, gauge) = sandwich.fields(patch, &x[system.span(n)]);
        (curvature, Buffer::mapped(&x[system.block(n, 0)], |value| value), gauge)
    };
    Ok((cover.all.iter().enumerate().map(part).collect(), outcome))
}

/// Collective. Newton's method loses its way from the guess to fast holes, so a first solve speeds them up in stages.
pub fn solve<T: Real>(
    run: &mut Run<'_>,
    data: &FreeData,
    cover: &Patches<'_, T>,
    effort: Effort,
) -> Result<Solved<T>> {
    let ((drifts, speed), is_fresh) = (drifts(data), run.latest.grid(0).is_none());
    let stages = (0..).map(|stage| FIRST_SPEED + f64::from(stage) * SPEED_STEP);
    for stage in stages.take_while(|&stage| stage < speed.min(1.0)).filter(|_| is_fresh) {
        let mut holes = data.input.holes.clone();
        for (hole, &drift) in holes.iter_mut().zip(&drifts) {
            hole.velocity = difference(hole.velocity, scaled(drift, Dd::new(1.0 - stage / speed)));
        }
        sandwich_of(run, data, (cover, &holes), Effort { target: STAGE_TARGET, ..effort })?;
    }
    sandwich_of(run, data, (cover, &data.input.holes), effort)
}
