//! From what a solve has found to its summary.

use crate::measure::accuracy::{Estimate, Solved};
use crate::real::threads;
use crate::schema::{Communication, Precision, Scri, Summary};
use crate::solve::{Options, Run, resources};
use crate::spectral::{Axis, GridSize};

/// What slab and ball both have to report.
pub struct Findings {
    pub grid: GridSize,
    pub regions: usize,
    pub whole: Solved,
    pub max_abs: f64,
    pub relative_error: f64,
    pub refine: Vec<Axis>,
    pub scri: Vec<Scri>,
    pub left_out: Option<String>,
}

impl Findings {
    /// The field whose error is estimated.
    pub fn judged(&self) -> &'static str {
        let is_anywhere = self.scri.iter().any(|scri| scri.mass_aspect_below.is_some());
        if self.left_out.is_some() && !is_anywhere { "Omega" } else { "E" }
    }
}

impl Run<'_> {
    /// Collective. It has the time of each phase that has ended.
    pub fn summary(&self, findings: &Findings) -> Summary {
        let (comm, options, whole, sent) = (self.comm, self.options, &findings.whole, self.comm.all_sent());
        Summary {
            converged: true,
            resolved: findings.relative_error <= options.tolerance,
            grid: findings.grid,
            patches: Vec::new(),
            fitted_patches: Vec::new(),
            mean_curvature: self.problem.mean_curvature().hi,
            cosmological_constant: self.problem.cosmological_constant().hi,
            relative_error: Some(findings.relative_error),
            bondi: None,
            holes: Vec::new(),
            common_horizon: None,
            waves: Vec::new(),
            orbit: None,
            komar_mass: None,
            gauge: None,
            ranks: comm.size(),
            threads: threads::count(),
            regions: findings.regions,
            precision: options.precision,
            method: options.method,
            division: options.division,
            steps: whole.steps.len(),
            steps_in_all: self.steps_in_all.get(),
            operator_applications: whole.steps.iter().map(|step| step.applications).sum(),
            residual: whole.residual,
            error_estimate: whole.estimate.total(),
            estimate_of: findings.judged().into(),
            max_abs: findings.max_abs,
            tolerance: options.tolerance,
            refine: findings.refine.iter().map(|axis| axis.name().into()).collect(),
            constraints: whole.constraints,
            relative_constraints: whole.constraints.relative(),
            scri: findings.scri.clone(),
            left_out: findings.left_out.clone(),
            warnings: self.journal.warnings(),
            seconds: self.journal.seconds(comm),
            communication: Communication {
                messages: sent[0] - self.sent_before[0],
                bytes: sent[1] - self.sent_before[1],
            },
            peak_memory_bytes: comm.all_max(resources::peak_memory_bytes() as f64) as u64,
        }
    }
}

/// The warning for an estimate that misses the tolerance, with the cures.
pub fn unresolved(estimate: Estimate, field: &str, refine: &[Axis], options: &Options) -> String {
    let allowed = options.tolerance * estimate.size;
    let mut cures = Vec::new();
    if !refine.is_empty() {
        let names = |prefix: &str| {
            refine.iter().map(|axis| format!("{prefix}{}", axis.name())).collect::<Vec<_>>().join(" and ")
        };
        cures.push(format!("refine along {} (raise {})", names(""), names("n")));
    }
    if estimate.rounding > allowed / 4.0 {
        cures.push(match options.precision {
            Precision::Double => {
                format!("rounding accounts for {:.1e}, which --precision extended removes", estimate.rounding)
            }
            Precision::Extended => {
                format!("rounding accounts for {:.1e}, so no grid meets this tolerance", estimate.rounding)
            }
        });
    } else if options.precision == Precision::Double && options.tolerance < 1e-8 && field.starts_with('E') {
        cures.push("this tolerance also needs --precision extended".into());
    }
    if estimate.sampling > allowed / 4.0 {
        cures.push(format!(
            "the sampled data account for {:.1e}, which expressions or finer samples remove",
            estimate.sampling
        ));
    }
    format!(
        "not resolved: the error of {field} may be {:.1e}, and the tolerance allows {allowed:.1e}; {}",
        estimate.total(),
        cures.join("; ")
    )
}
