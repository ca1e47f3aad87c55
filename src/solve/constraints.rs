//! Solves the two constraints on the patches of any shape: first for A, then for φ; or, if K
//! varies, for both together.

use super::iterate::{Effort, Patches};
use crate::elliptic::Outcome;
use crate::error::Result;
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
    /// A on each patch, with the solve for W where the seed needs one.
    fn curvatures(&mut self, is_transverse: bool, effort: Effort) -> Result<Vec<Tensor<T>>> {
        let journal = self.run.journal;
        let phase = journal.phase("geometry")?;
        if is_transverse || !self.all.iter().copied().any(momentum::needs_solve) {
            return Ok(self.all.iter().map(|&patch| momentum::curvature(patch, None)).collect());
        }
        drop(phase);
        let _phase = journal.phase("momentum")?;
        let system = self.system(|_, patch| momentum::equation(patch))?;
        let (w, _) = self.iterate(&system, effort, |_| Vec::new())?;
        let patches = self.all.iter().enumerate();
        Ok(patches.map(|(n, &patch)| momentum::curvature(patch, Some(&w[system.span(n)]))).collect())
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

    /// Collective. `is_transverse` says that the seed is known to solve the momentum constraint.
    pub fn solve_constraints(
        &mut self,
        is_transverse: bool,
        effort: Effort,
    ) -> Result<(Vec<Part<T>>, Outcome)> {
        if coupled::is_needed(self.all[0]) {
            return self.solve_coupled(effort);
        }
        let curvatures = self.curvatures(is_transverse, effort)?;
        let system = self.system(|n, patch| hamiltonian::equation(patch, &curvatures[n]))?;
        let (phi, outcome) = self.iterate(&system, effort, |patch| vec![hamiltonian::guess(patch)])?;
        let parts = curvatures.into_iter().enumerate().map(|(n, a)| Part::new(a, &phi[system.span(n)]));
        Ok((parts.collect(), outcome))
    }
}
