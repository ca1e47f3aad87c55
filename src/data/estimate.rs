//! The error of E, or of Ω where E is left out, from the spectra.

use super::constraints::Constraints;
use super::fields::{Fields, Spectra, blend};
use crate::expr::Axis;
use crate::geometry::Patch;
use crate::real::{Real, larger, max_abs};
use crate::spectral::Envelope;

/// Absolute errors by their cause.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    /// From too few points along u, v and w.
    pub truncation: [f64; 3],
    /// From rounding, which no grid cures.
    pub rounding: f64,
    /// From what sampled free data leave undetermined.
    pub sampling: f64,
    /// The largest value of the field.
    pub size: f64,
}

impl Estimate {
    pub fn total(self) -> f64 {
        self.truncation.iter().sum::<f64>() + self.rounding + self.sampling
    }

    /// The larger of each part.
    pub fn worst(self, other: Self) -> Self {
        Self {
            truncation: [0, 1, 2].map(|a| larger(self.truncation[a], other.truncation[a])),
            rounding: larger(self.rounding, other.rounding),
            sampling: larger(self.sampling, other.sampling),
            size: larger(self.size, other.size),
        }
    }
}

pub fn estimate<T: Real>(
    patch: &Patch<'_, T>,
    spectra: &Spectra,
    fields: &Fields<T>,
    constraints: &Constraints,
) -> Estimate {
    let grid = &patch.grid;
    let Some([_, weyl]) = &fields.tensors else { return Estimate::default() };
    let size = grid.team.all_max(weyl.iter().flatten().map(|f| max_abs(f)).fold(0.0, larger));
    let b = blend(patch, weyl);
    let e = Axis::ALL.map(|axis| Envelope::of(grid, &[&b], axis).before(usize::MAX, 2));
    let p = [0, 1, 2].map(|a| spectra.envelopes[a].before(usize::MAX, 2));
    eprintln!(
        "CAL {{\"e\":{e:?},\"p\":{p:?},\"band\":{:?},\"noise\":{:?},\"size\":{size},\"div\":{:?}}}",
        spectra.band,
        spectra.noise,
        constraints.divergence.unwrap()
    );
    Estimate { size, ..Default::default() }
}
