//! Solves the two constraints on the patches of any shape: first for A, then for φ; or, if K
//! varies, for both together.

use super::progress::Effort;
use super::state::Run;
use crate::atlas::Ball;
use crate::elliptic::{Equation, Outcome, System};
use crate::error::Result;
use crate::geometry::Charted;
use crate::physics::{Tensor, coupled, hamiltonian, momentum};
use crate::real::{Buffer, Real};

/// Patches that are solved together: all of a ball's, or one region of a slab.
pub struct Patches<'p, T> {
    pub all: Vec<&'p dyn Charted<T>>,
    pub ball: Option<&'p Ball>,
    /// The number of the first.
    pub first: usize,
}

/// The solution on one patch.
pub struct Part<T> {
    /// A.
    pub curvature: Tensor<T>,
    pub phi: Buffer<T>,
}

impl<T: Real> Patches<'_, T> {
    /// Collective: with the equation of each patch, which is given with its number.
    pub fn system(
        &self,
        equation: impl Fn(usize, &dyn Charted<T>) -> Result<Equation<T>>,
    ) -> Result<System<T>> {
        let equations = self.all.iter().enumerate().map(|(number, &patch)| equation(number, patch));
        Ok(System::new(self.ball.map_or(&[], |ball| &ball.patches), equations.collect::<Result<_>>()?))
    }

    /// A on each patch, with the solve for W where the seed needs one.
    fn curvatures(&self, run: &mut Run<'_>, is_transverse: bool, effort: Effort) -> Result<Vec<Tensor<T>>> {
        let (journal, patches) = (run.journal, self.all.iter().copied());
        let phase = journal.phase("geometry")?;
        if is_transverse || !patches.clone().any(momentum::needs_solve) {
            return Ok(patches.map(|patch| momentum::curvature(patch, None)).collect());
        }
        drop(phase);
        let _phase = journal.phase("momentum")?;
        let system = self.system(|_, patch| momentum::equation(patch))?;
        let (w, _) = run.iterate(&system, self.first, effort, |_| Vec::new())?;
        Ok(patches
            .enumerate()
            .map(|(n, patch)| momentum::curvature(patch, Some(&w[system.span(n)])))
            .collect())
    }

    fn solve_coupled(&self, run: &mut Run<'_>, effort: Effort) -> Result<(Vec<Part<T>>, Outcome)> {
        let journal = run.journal;
        let phase = journal.phase("geometry")?;
        let unit = self.all.iter().map(|&patch| coupled::unit(patch)).fold(f64::INFINITY, f64::min);
        let system = self.system(|_, patch| coupled::equation(patch, unit))?;
        drop(phase);
        let _phase = journal.phase("solve")?;
        let (x, outcome) =
            run.iterate(&system, self.first, effort, |n| vec![hamiltonian::guess(self.all[n])])?;
        let part = |(n, &patch): (usize, &&dyn Charted<T>)| {
            let (phi, w) = x[system.span(n)].split_at(patch.grid().points());
            Part { curvature: momentum::curvature(patch, Some(w)), phi: Buffer::mapped(phi, |value| value) }
        };
        Ok((self.all.iter().enumerate().map(part).collect(), outcome))
    }

    /// Collective. `is_transverse` says that the seed is known to solve the momentum constraint.
    pub fn solve(
        &self,
        run: &mut Run<'_>,
        is_transverse: bool,
        effort: Effort,
    ) -> Result<(Vec<Part<T>>, Outcome)> {
        if coupled::is_needed(self.all[0]) {
            return self.solve_coupled(run, effort);
        }
        let (journal, curvatures) = (run.journal, self.curvatures(run, is_transverse, effort)?);
        let phase = journal.phase("geometry")?;
        let system = self.system(|n, patch| hamiltonian::equation(patch, &curvatures[n]))?;
        drop(phase);
        let _phase = journal.phase("solve")?;
        let (phi, outcome) =
            run.iterate(&system, self.first, effort, |n| vec![hamiltonian::guess(self.all[n])])?;
        let part =
            |(n, curvature)| Part { curvature, phi: Buffer::mapped(&phi[system.span(n)], |value| value) };
        Ok((curvatures.into_iter().enumerate().map(part).collect(), outcome))
    }
}
