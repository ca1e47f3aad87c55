//! A and φ on all patches of a ball, on one set of grids.

use super::accuracy::of_conformal_factor;
use super::geometry::{FreeData, Patch};
use super::measures::Slice;
use super::thin_sandwich;
use crate::atlas::vector::length;
use crate::einstein::{Fields, NamedField, Spectra, Tensor};
use crate::elliptic::{Outcome, target_for};
use crate::error::Result;
use crate::geometry::Charted;
use crate::job::constraints::Patches;
use crate::job::progress::Effort;
use crate::job::state::Run;
use crate::real::{Buffer, Real, larger};
use crate::spectral::GridSize;
use crate::store::ball::PatchData;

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
            thin_sandwich::solve(run, data, &cover, effort)?
        } else {
            let (parts, outcome) = cover.solve(run, data.is_bowen_york(), effort)?;
            (parts.into_iter().map(|part| (part.curvature, part.phi, Vec::new())).collect(), outcome)
        };
        let part = |(patch, (curvature, phi, gauge))| Part { patch, curvature, phi, gauge };
        Ok(Self { parts: patches.into_iter().zip(parts).map(part).collect(), outcome })
    }
}

impl Solution<'_, f64> {
    /// Collective: what a search for horizons needs, and the relative error of Ω.
    pub fn into_slice(self) -> (Slice, f64) {
        let (mut slice, mut error) = (Slice::default(), 0.0);
        for Part { patch, curvature, phi, .. } in self.parts {
            let spectra = Spectra::new(&patch.grid, &phi, self.outcome.error);
            error = larger(error, of_conformal_factor(&spectra).truncation.iter().sum());
            slice.push(&patch.grid, &Fields::of_first_order(&patch, &phi, curvature, &spectra));
        }
        (slice, error)
    }

    /// Collective: the fields that need no division.
    pub fn into_fields(self) -> Vec<PatchData> {
        let fields = |Part { patch, curvature, phi, .. }: Part<'_, f64>| {
            let spectra = Spectra::new(&patch.grid, &phi, self.outcome.error);
            let (fields, mass_aspect) =
                Fields::derive(&patch, &phi, curvature, &spectra, None).round(&patch).finish(&patch, &phi);
            PatchData { grid: patch.grid, fields, mass_aspect }
        };
        self.parts.into_iter().map(fields).collect()
    }
}
