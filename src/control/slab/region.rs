//! One region on its grids: A, a starting value, φ, and the data that follow from them.

use super::refinement::coarse_grids;
use crate::atlas::Overlaps;
use crate::atlas::slab::{Atlas, Lines};
use crate::elliptic::{Outcome, target_for};
use crate::error::Result;
use crate::layout::slab::{FreeData, Patch, Survey};
use crate::measure::accuracy::slab::{Hidden, estimate, judged_size, unseen, weyl_blend};
use crate::measure::accuracy::{Estimate, Solved};
use crate::physics::{Fields, Spectra};
use crate::real::Real;
use crate::schema::{Constraints, Method};
use crate::solve::Effort;
use crate::solve::constraints::Part;
use crate::solve::{Patches, Run, Unknowns};
use crate::spectral::GridSize;
use crate::store::result::PatchData;

/// A coarse grid that takes more steps than this is of no use as a start.
const COARSE_STEPS: usize = 20;
/// The relative error of φ on the grids before the last coarse one, which they cannot beat anyway.
const COARSE_TARGET: f64 = 1e-6;

/// The solution on one patch, and how good it is.
pub struct Piece {
    pub data: PatchData,
    pub estimate: Estimate,
    /// The largest value of the judged field in its region.
    pub peak: f64,
    pub hidden: Hidden,
}

/// What all solves of a region have in common.
pub struct Region<'r> {
    pub run: &'r Run<'r>,
    pub data: &'r FreeData,
    pub survey: &'r Survey,
    pub number: usize,
}

impl<'r> Region<'r> {
    /// Collective: with a size for each of its patches.
    fn patches<T: Real>(&self, sizes: &[GridSize]) -> Result<Vec<Patch<'r, T>>> {
        let patch = |(patch, &size): (usize, &GridSize)| {
            Patch::new(self.data, self.survey, patch, self.survey.subdomains[patch].admitted(size))
        };
        self.survey.patches_of(self.number).zip(sizes).map(patch).collect()
    }

    /// Collective.
    pub fn solve<T: Real>(
        &self,
        sizes: &[GridSize],
        mut guess: Unknowns,
    ) -> Result<(Vec<Piece>, Solved, Unknowns)> {
        let Self { run, data, survey, number } = *self;
        let (journal, options) = (run.journal, run.options);
        if options.method == Method::Newton {
            let _phase = journal.phase("coarse_grids")?;
            guess = self.coarse_guess(sizes, guess)?;
        }
        let patches = journal.phase("geometry").and_then(|_phase| self.patches::<T>(sizes))?;
        let (parts, outcome, unknowns) = self.constraints(&patches, guess, Effort::to(target::<T>(sizes)))?;

        let mut solved = Solved { steps: outcome.steps, residual: outcome.residual, ..Solved::default() };

        let mut derived = Vec::new();
        for ((index, patch), Part { curvature, phi, .. }) in
            survey.patches_of(number).zip(&patches).zip(parts)
        {
            let phase = journal.phase("fields")?;
            let spectra = Spectra::new(&patch.grid, &phi, outcome.error);
            let division = survey.has_weyl(number).then_some(options.division);
            let fields = Fields::derive(patch, &phi, curvature, &spectra, division);
            drop(phase);
            run.safe_point(&unknowns)?;
            let _phase = journal.phase("constraints")?;
            let exact = (!fields.is_far_from_rounding(patch)).then(|| Constraints::measure(patch, &fields));
            let (blend, rounded) = (weyl_blend(patch, &fields), fields.round(patch));
            let (constraints, divergence) = match exact {
                Some(measured) => measured,
                None => Constraints::measure(
                    &Patch::<f64>::new(data, survey, index, patch.grid.size)?,
                    &rounded.fields,
                ),
            };
            solved.constraints = solved.constraints.worst(constraints);
            derived.push((rounded, phi, spectra, blend, divergence));
        }

        let is_solid_torus =
            patches.iter().any(|patch| matches!(patch.map.subdomain.lines, Lines::Diameters(_)));
        let size = judged_size(
            &patches,
            &derived.iter().map(|own| &own.0.fields).collect::<Vec<_>>(),
            is_solid_torus,
        );
        let mut pieces = Vec::new();
        for ((index, patch), (rounded, phi, spectra, blend, divergence)) in
            survey.patches_of(number).zip(patches).zip(derived)
        {
            let phase = journal.phase("constraints")?;
            let hidden = Hidden::on(data, survey, &patch.grid, &patch.map);
            let unseen = unseen::<T>(data, survey, index, patch.grid.size)?;
            let estimate =
                estimate(&patch, &spectra, (&rounded.fields, blend, size), divergence, unseen, &hidden);
            solved.estimate = solved.estimate.worst(estimate);
            drop(phase);
            run.safe_point(&unknowns)?;
            let _phase = journal.phase("fields")?;
            let (fields, mass_aspect) = rounded.finish(&patch, &phi);
            let edges = patch.edges.map(|edges| edges.map(|edge| edge.iter().map(|v| v.hi).collect()));
            pieces.push(Piece {
                data: PatchData { grid: patch.grid, fields, edges, mass_aspect },
                estimate,
                peak: size.peak,
                hidden,
            });
        }
        Ok((pieces, solved, unknowns))
    }

    fn constraints<T: Real>(
        &self,
        patches: &[Patch<'_, T>],
        unknowns: Unknowns,
        effort: Effort,
    ) -> Result<(Vec<Part<T>>, Outcome, Unknowns)> {
        let atlas =
            (patches.len() > 1).then(|| Atlas(patches.iter().map(|patch| patch.map.clone()).collect()));
        let mut patches = Patches {
            run: self.run,
            all: patches.iter().map(|patch| patch as _).collect(),
            atlas: atlas.as_ref().map(|atlas| atlas as &dyn Overlaps),
            first: self.survey.patches_of(self.number).start,
            region: (self.survey.regions() > 1).then_some(self.number),
            unknowns,
        };
        let w = patches.solve_momentum(effort)?;
        let (parts, outcome) = patches.solve_constraints(w, effort)?;
        Ok((parts, outcome, patches.unknowns))
    }

    /// A float64 solution on grids of half the size, unless the `guess` is finer already.
    fn coarse_guess(&self, sizes: &[GridSize], mut guess: Unknowns) -> Result<Unknowns> {
        let (own, mut levels) = (self.survey.patches_of(self.number), coarse_grids(sizes));
        let earlier: usize =
            own.clone().filter_map(|patch| guess.grid(patch)).map(|grid| grid.size.points()).sum();
        levels.retain(|coarse| coarse.iter().map(|size| size.points()).sum::<usize>() >= 3 * earlier);
        for (index, coarse) in levels.iter().enumerate() {
            let target = if index + 1 == levels.len() { target::<f64>(coarse) } else { COARSE_TARGET };
            let effort = Effort { most_steps: COARSE_STEPS, ..Effort::to(target) };
            match self
                .patches::<f64>(coarse)
                .and_then(|patches| self.constraints(&patches, guess.clone(), effort))
            {
                // A grid that is too coarse for the data may fail; the next begins afresh.
                Err(error) if self.run.may_retry(&error) => guess.state[own.clone()].fill(Default::default()),
                solved => guess = solved?.2,
            }
        }
        Ok(guess)
    }
}

fn target<T: Real>(sizes: &[GridSize]) -> f64 {
    sizes.iter().map(|size| target_for::<T>(size.nv)).fold(f64::INFINITY, f64::min)
}
