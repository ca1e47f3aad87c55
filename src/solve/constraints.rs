//! Solves the two constraints on the patches of any shape: first for A, then for φ; or, if K
//! varies, for both together.

use super::iterate::{Effort, Patches};
use crate::elliptic::Outcome;
use crate::error::Result;
use crate::geometry::Charted;
use crate::physics::{NamedField, Tensor, coupled, hamiltonian, momentum};
use crate::real::{Buffer, Real};

/// The solution on one patch.
pub struct Part<T> {
    /// A.
    pub curvature: Tensor<T>,
    pub phi: Buffer<T>,
    /// The lapse and the shift of a thin sandwich.
    pub gauge: Vec<NamedField>,
}

impl<T: Real> Part<T> {
    pub(super) fn new(curvature: Tensor<T>, phi: &[T]) -> Self {
        Self { curvature, phi: Buffer::mapped(phi, |value| value), gauge: Vec::new() }
    }
}

impl<T: Real> Patches<'_, T> {
    /// Collective: the W of a constant k, unless the seed needs none.
    pub fn solve_momentum(&mut self, effort: Effort) -> Result<Option<Buffer<T>>> {
        let (journal, all) = (self.run.journal, &self.all);
        let phase = journal.phase("geometry")?;
        if coupled::is_needed(all[0]) || !all.iter().copied().any(momentum::needs_solve) {
            return Ok(None);
        }
        drop(phase);
        let _phase = journal.phase("momentum")?;
        let system = self.system(|_, patch| momentum::equation(patch))?;
        Ok(Some(self.iterate(&system, effort, |_| Vec::new())?.0))
    }

    fn solve_coupled(&mut self, effort: Effort) -> Result<(Vec<Part<T>>, Outcome)> {
        let unit = self.all.iter().map(|&patch| coupled::unit(patch)).fold(f64::INFINITY, f64::min);
        let system = self.system(|_, patch| coupled::equation(patch, unit))?;
        let (x, outcome) = self.iterate(&system, effort, |patch| vec![hamiltonian::guess(patch)])?;
        let parts = self.all.iter().enumerate().map(|(n, &patch)| {
            let (phi, w) = x[system.span(n)].split_at(patch.grid().points());
            Part::new(momentum::curvature(patch, Some(w)), phi)
        });
        Ok((parts.collect(), outcome))
    }

    /// Collective: with the `w` of [`Self::solve_momentum`].
    pub fn solve_constraints(
        &mut self,
        w: Option<Buffer<T>>,
        effort: Effort,
    ) -> Result<(Vec<Part<T>>, Outcome)> {
        if coupled::is_needed(self.all[0]) {
            return self.solve_coupled(effort);
        }
        let (phase, mut rest) = (self.run.journal.phase("geometry")?, w.as_deref());
        let curvature = |&patch: &&dyn Charted<T>| {
            momentum::curvature(
                patch,
                rest.as_mut().and_then(|rest| rest.split_off(..3 * patch.grid().points())),
            )
        };
        let curvatures: Vec<Tensor<T>> = self.all.iter().map(curvature).collect();
        drop((phase, w));
        let system = self.system(|n, patch| hamiltonian::equation(patch, &curvatures[n]))?;
        let (phi, outcome) = self.iterate(&system, effort, |patch| vec![hamiltonian::guess(patch)])?;
        let parts = curvatures.into_iter().enumerate().map(|(n, a)| Part::new(a, &phi[system.span(n)]));
        Ok((parts.collect(), outcome))
    }
}
