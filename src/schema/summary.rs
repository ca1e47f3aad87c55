//! What a run says about itself, on standard output and in the result file.

use super::charges::{Bondi, CommonHorizon, Hole};
use super::constraints::Constraints;
use super::orbit::{Gauge, Orbit};
use super::wave::Wave;
use crate::spectral::GridSize;
use crate::spectral::division::Division;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The working precision. Results are stored in float64 either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "solver", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Precision {
    /// Double-double: E is right to the last digits on any grid that resolves it.
    #[default]
    Extended,
    /// Float64: quicker, with about six digits of E.
    Double,
}

/// How the constraints are solved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[cfg_attr(feature = "solver", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Newton-Krylov on the spectral Jacobian.
    #[default]
    Newton,
    /// The published defect correction with finite differences.
    Richardson,
}

/// How a piece of scri lies in the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Shape {
    /// v = 1 or v = −1.
    Boundary,
    /// v = f(u, w), inside the grid.
    Graph,
    /// Any other surface inside the grid: closed, or folded over.
    Closed,
}

/// One connected piece of scri.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Scri {
    /// How it lies in the grid.
    pub shape: Shape,
    /// The least and the greatest v on it.
    pub v_range: [f64; 2],
    /// Whether its shear vanishes, so that Φ and E have a limit on it.
    pub umbilic: bool,
    /// The largest √(σ_ab σᵃᵇ) on it, for the trace-free part σ of its extrinsic curvature.
    pub shear: f64,
    /// (u, v, w), or (x, y, z) in a ball, where the shear is largest.
    pub shear_at: [f64; 3],
    /// The least and the greatest mass aspect, from the side of smaller v, or from inside a closed piece.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mass_aspect_below: Option<[f64; 2]>,
    /// The least and the greatest mass aspect, from the side of larger v, or from outside a closed piece.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mass_aspect_above: Option<[f64; 2]>,
}

/// The transposes and halo exchanges of a solve, summed over all ranks.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Communication {
    /// Messages sent.
    pub messages: u64,
    /// Bytes sent.
    pub bytes: u64,
}

/// The summary of a run. Its fields are the keys of the JSON form.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the iteration converged; true in every result file.
    pub converged: bool,
    /// Whether `relative_error` is at most `tolerance`.
    pub resolved: bool,
    /// The finest grid. With several patches, the largest size along each direction.
    pub grid: GridSize,
    /// The grid of each patch of a ball; empty for a slab.
    #[serde(default)]
    pub patches: Vec<GridSize>,
    /// The grid of each patch of a slab, if those are fitted to a closed scri.
    #[serde(default)]
    pub fitted_patches: Vec<GridSize>,
    /// The mean curvature K of the slice; if it varies, on the outer scri, or a slab's at v = 1.
    #[serde(default = "unit_hyperboloid")]
    pub mean_curvature: f64,
    /// The cosmological constant Λ.
    #[serde(default)]
    pub cosmological_constant: f64,
    /// MPI ranks.
    pub ranks: usize,
    /// The threads of each rank.
    #[serde(default = "one")]
    pub threads: usize,
    /// The regions between pieces of scri that were solved one by one.
    pub regions: usize,
    /// The working precision.
    pub precision: Precision,
    /// The outer iteration.
    pub method: Method,
    /// The division by ω.
    pub division: Division,
    /// Outer steps on the finest grid.
    pub steps: usize,
    /// Outer steps on all grids.
    pub steps_in_all: usize,
    /// Products with the spectral Jacobian on the finest grid.
    pub operator_applications: usize,
    /// The maximum norm of the equation for φ.
    pub residual: f64,
    /// The estimated largest absolute error of the field `estimate_of`.
    pub error_estimate: f64,
    /// `E`, or `Omega` where E is left out.
    pub estimate_of: String,
    /// The largest absolute value of that field.
    pub max_abs: f64,
    /// The largest ratio of the estimated error to the size of that field nearby. Results of the
    /// first release lack it.
    #[serde(default)]
    pub relative_error: Option<f64>,
    /// The relative accuracy that was asked for.
    pub tolerance: f64,
    /// The directions, of `u`, `v` and `w`, that need more points.
    pub refine: Vec<String>,
    /// The maximum norms of the constraints.
    pub constraints: Constraints,
    /// Each of those over the largest of its terms, in the patch or region where that ratio is
    /// largest. They are `None` in earlier results.
    #[serde(default)]
    pub relative_constraints: Constraints,
    /// Each connected piece of scri, from v = 1 down to v = −1; in a ball, the outer one first.
    pub scri: Vec<Scri>,
    /// The charges on the outer scri of a ball, unless E is left out or Λ is not 0.
    #[serde(default)]
    pub bondi: Option<Bondi>,
    /// The holes, in the order of the problem file.
    #[serde(default)]
    pub holes: Vec<Hole>,
    /// The apparent horizon around both holes, if there is one.
    #[serde(default)]
    pub common_horizon: Option<CommonHorizon>,
    /// The waves, in the order of the problem file.
    #[serde(default)]
    pub waves: Vec<Wave>,
    /// The orbit, if the problem has `[orbit]`.
    #[serde(default)]
    pub orbit: Option<Orbit>,
    /// The Komar mass of thin-sandwich data.
    #[serde(default)]
    pub komar_mass: Option<f64>,
    /// The lapse and the shift, unless they are the precollapsed ones.
    #[serde(default)]
    pub gauge: Option<Gauge>,
    /// Why Φ, L and E are left out, if they are.
    pub left_out: Option<String>,
    /// The warnings of the run.
    pub warnings: Vec<String>,
    /// Wall time of each phase, and the `total`.
    pub seconds: BTreeMap<String, f64>,
    /// What the ranks sent each other.
    pub communication: Communication,
    /// The largest resident memory of any rank.
    pub peak_memory_bytes: u64,
}

fn one() -> usize {
    1
}

fn unit_hyperboloid() -> f64 {
    3.0
}
