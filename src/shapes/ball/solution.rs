//! A and φ on all patches of a ball, on one set of grids.

use super::accuracy::of_conformal_factor;
use super::geometry::{FreeData, Patch};
use super::measures::Slice;
use crate::einstein::{Fields, Spectra, Tensor};
use crate::elliptic::{Outcome, target_for};
use crate::error::Result;
use crate::geometry::Charted;
use crate::job::constraints::{self, Patches};
use crate::job::progress::Effort;
use crate::job::state::Run;
use crate::real::{Buffer, Real, larger};
use crate::spectral::GridSize;

pub struct Part<'d, T> {
    pub patch: Patch<'d>,
    pub curvature: Tensor<T>,
    pub phi: Buffer<T>,
}

pub struct Solution<'d, T> {
    pub parts: Vec<Part<'d, T>>,
    pub outcome: Outcome,
}

/// The relative error of φ that leaves E all its digits.
pub fn target<T: Real>(sizes: &[GridSize]) -> f64 {
    target_for::<T>(2 * sizes.iter().map(|size| size.nv).max().unwrap_or(1))
}

impl<'d, T: Real> Solution<'d, T> {
    /// Collective. It starts from the latest φ, and afresh if that leads nowhere.
    pub fn new(
        run: &mut Run<'_>,
        data: &'d FreeData,
        sizes: &[GridSize],
        target: f64,
        most_steps: usize,
    ) -> Result<Self> {
        let (journal, patches) = (run.journal, data.patches(sizes));
        run.latest.provenance.ball = Some((data.ball.clone(), data.throats.clone()));
        journal.phase("checks").and_then(|_phase| patches.iter().try_for_each(Patch::validate))?;
        let all = patches.iter().map(|patch| patch as &dyn Charted<T>).collect();
        let (parts, outcome) = Patches { all, ball: Some(&data.ball), first: 0 }.solve(
            run,
            data.is_bowen_york(),
            Effort { most_steps, ..Effort::to(target) },
        )?;
        let part = |(patch, constraints::Part { curvature, phi })| Part { patch, curvature, phi };
        Ok(Self { parts: patches.into_iter().zip(parts).map(part).collect(), outcome })
    }

    /// Collective: what a search for horizons needs, and the relative error of Ω.
    pub fn into_slice(self) -> (Slice, f64) {
        let (mut slice, mut error) = (Slice::default(), 0.0);
        for Part { patch, curvature, phi } in self.parts {
            let spectra = Spectra::new(&patch.grid, &phi, self.outcome.error);
            error = larger(error, of_conformal_factor(&spectra).truncation.iter().sum());
            slice.push(&patch.grid, &Fields::derive(&patch, &phi, curvature, &spectra, None));
        }
        (slice, error)
    }
}
