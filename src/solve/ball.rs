//! A and φ on all patches of a ball, on one set of grids.

use super::constraints::Patches;
use super::progress::Effort;
use super::sandwich;
use super::state::Run;
use crate::atlas::vector::length;
use crate::elliptic::{Outcome, target_for};
use crate::error::Result;
use crate::geometry::Charted;
use crate::layout::ball::{FreeData, Patch};
use crate::physics::{NamedField, Tensor};
use crate::real::{Buffer, Real};
use crate::spectral::GridSize;

/// The roundings of a position that may add up in the unknowns.
const POSITION_ROUNDINGS: f64 = 100.0;

pub struct Part<'d, T> {
    pub patch: Patch<'d>,
    pub curvature: Tensor<T>,
    pub phi: Buffer<T>,
    /// Those of a thin sandwich.
    pub gauge: Vec<NamedField>,
}

pub struct Solution<'d, T> {
    pub parts: Vec<Part<'d, T>>,
    pub outcome: Outcome,
}

/// What rounding leaves around a tiny sphere that is far from the origin, relative.
fn noise<T: Real>(data: &FreeData) -> f64 {
    let offsets = data.ball.holes.iter().map(|(sphere, _)| (length(sphere.center) / sphere.radius).hi);
    POSITION_ROUNDINGS * T::EPSILON * offsets.fold(0.0, f64::max)
}

/// The relative error of φ that leaves E all its digits.
pub fn target<T: Real>(data: &FreeData, sizes: &[GridSize]) -> f64 {
    target_for::<T>(2 * sizes.iter().map(|size| size.nv).max().unwrap_or(1)).max(noise::<T>(data))
}

/// The relative error of φ that leaves E right to about a thousandth of `accuracy`, since the sixth power of the
/// degree is that far above the true gain. E sinks below φ's scale as scri moves out.
pub fn target_within<T: Real>(data: &FreeData, sizes: &[GridSize], accuracy: f64) -> f64 {
    let widest =
        data.ball.holes.iter().map(|(sphere, _)| (sphere.radius / data.ball.radius).hi).fold(0.0, f64::max);
    let degree = 2 * sizes.iter().map(|size| size.nv).max().unwrap_or(1);
    (accuracy * (1e4 * widest).min(1.0) / (degree as f64).powi(6)).max(target::<T>(data, sizes))
}

impl<'d, T: Real> Solution<'d, T> {
    /// Collective. It starts from the latest unknowns, and afresh if those lead nowhere.
    pub fn new(run: &mut Run<'_>, data: &'d FreeData, sizes: &[GridSize], effort: Effort) -> Result<Self> {
        let (journal, patches) = (run.journal, data.patches(sizes));
        run.latest.provenance.ball = Some((data.ball.clone(), data.throats.clone()));
        journal.phase("checks").and_then(|_phase| patches.iter().try_for_each(Patch::validate))?;
        let all = patches.iter().map(|patch| patch as &dyn Charted<T>).collect();
        let cover = Patches { all, ball: Some(&data.ball), first: 0 };
        let [target, linear_target] =
            [effort.target, effort.linear_target].map(|target| target.max(noise::<T>(data)));
        let effort = Effort { target, linear_target, ..effort };
        let (parts, outcome) = if data.input.sandwich.is_some() {
            sandwich::solve(run, data, &cover, effort)?
        } else {
            let (parts, outcome) = cover.solve(run, data.is_bowen_york(), effort)?;
            (parts.into_iter().map(|part| (part.curvature, part.phi, Vec::new())).collect(), outcome)
        };
        let part = |(patch, (curvature, phi, gauge))| Part { patch, curvature, phi, gauge };
        Ok(Self { parts: patches.into_iter().zip(parts).map(part).collect(), outcome })
    }
}
