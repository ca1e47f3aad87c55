//! A and φ on all patches of a ball, on one set of grids.

use super::accuracy::of_conformal_factor;
use super::geometry::{FreeData, Patch};
use super::measures::Slice;
use crate::einstein::{Fields, Spectra, Tensor};
use crate::einstein::{hamiltonian, momentum};
use crate::elliptic::{Outcome, System, target_for};
use crate::error::{ErrorKind, Result};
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

/// A on each patch, with the solve for W where the seed needs one.
fn curvatures<T: Real>(run: &mut Run<'_>, patches: &[Patch<'_>], target: f64) -> Result<Vec<Tensor<T>>> {
    let data = patches[0].data;
    if data.is_bowen_york() || !patches.iter().any(|patch| momentum::needs_solve::<T>(patch)) {
        return Ok(patches.iter().map(|patch| momentum::curvature(patch, None)).collect());
    }
    let equations = patches.iter().map(|patch| momentum::equation::<T>(patch)).collect::<Result<_>>()?;
    let (system, _phase) = (System::covering(&data.ball, equations), run.journal.phase("momentum")?);
    let w = run.solve_w(&system, target)?;
    let curvature = |(index, patch)| momentum::curvature(patch as &Patch<'_>, Some(&w[system.span(index)]));
    Ok(patches.iter().enumerate().map(curvature).collect())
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
        let phase = journal.phase("geometry")?;
        let curvatures = curvatures::<T>(run, &patches, target)?;
        let equations = patches.iter().zip(&curvatures).map(|(patch, a)| hamiltonian::equation(patch, a));
        let system = System::covering(&data.ball, equations.collect::<Result<_>>()?);
        drop(phase);

        let (_phase, mut phi) = (journal.phase("solve")?, Buffer::<T>::blank(system.unknowns()));
        let outcome = loop {
            let is_fresh = run.latest.state.iter().all(Option::is_none);
            for (index, patch) in patches.iter().enumerate() {
                let start = run.latest.on(index, &patch.grid).unwrap_or_else(|| hamiltonian::guess(patch));
                phi[system.span(index)].copy_from_slice(&start);
                run.latest.state[index] = None;
            }
            match run.solve_phi(&system, 0, &mut phi, target, most_steps.min(run.allowance())) {
                Err(error) if error.kind() == ErrorKind::NotConverged && !is_fresh && run.allowance() > 0 => {
                    run.latest.state.fill_with(|| None);
                    journal.note(format_args!("that start led nowhere, so the solve begins afresh"));
                }
                other => break other?,
            }
        };
        let part = |(index, (patch, curvature))| Part {
            patch,
            curvature,
            phi: phi[system.span(index)].to_vec().into(),
        };
        Ok(Self { parts: patches.into_iter().zip(curvatures).enumerate().map(part).collect(), outcome })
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
