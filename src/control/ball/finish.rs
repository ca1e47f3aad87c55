//! From a ball's last solution to its file: solve for the gauge, then measure, then write.

use super::fit::Fit;
use super::gauge;
use super::survey::check_angular_momentum;
use super::targets::{Measured, orbital_angular_momentum};
use crate::atlas::vector::length;
use crate::control::summary::{Findings, unresolved};
use crate::error::Result;
use crate::layout::ball::{FreeData, why_left_out};
use crate::measure::accuracy::axes_to_refine;
use crate::measure::ball::gauge::{komar_mass, least_alpha};
use crate::measure::ball::{Derived, Measures};
use crate::physics::holes::Horizon;
use crate::real::larger;
use crate::schema::{self, Gauge, Orbit, Scri, Summary};
use crate::solve::Run;
use crate::spectral::GridSize;
use crate::store::ball::{self, Contents};

/// A given `spin` looks like a χ if it is of the size of one, while spin/mass² is less than this.
const NEGLIGIBLE_CHI: f64 = 0.02;

/// Collective. Below the outer scri lies the ball, and above an inner one.
fn with_mass_aspects(data: &FreeData, mut scri: Vec<Scri>, derived: &Derived) -> Vec<Scri> {
    for (piece, (_, patch, end)) in scri.iter_mut().zip(data.scri_spheres()) {
        let range =
            derived.patches[patch].mass_aspect.as_ref().map(|aspect| data.comm.all_range(&aspect[end]));
        *[&mut piece.mass_aspect_below, &mut piece.mass_aspect_above][end] = range;
    }
    scri
}

/// Collective: the summary's gauge, with warnings of its faults.
fn gauge(run: &Run<'_>, data: &FreeData, derived: &Derived) -> Option<Gauge> {
    derived.gauge.first()?;
    let (tolerance, relative_error, least_alpha) =
        (run.options.tolerance, derived.gauge_error(), least_alpha(&derived.patches));
    if relative_error > tolerance {
        run.journal.warn(format!(
            "not resolved: the lapse and the shift may be off by {relative_error:.1e}, relative; they converge more slowly \
             than the data, and are solved in float64"
        ));
    }
    if least_alpha < -relative_error.max(tolerance) * data.k() * data.ball.radius.hi {
        run.journal.warn(format!(
            "the lapse is negative in places, where alpha falls to {least_alpha:.2e}: a hole's sphere lies behind its \
             throat; boundary = \"minimal\" avoids that"
        ));
    }
    Some(Gauge { relative_error, least_alpha })
}

/// Warns of each target that is missed, and returns the largest miss.
fn missed(run: &Run<'_>, fit: &Fit, measures: &Measures, komar_mass: Option<f64>) -> f64 {
    let horizon = |hole: &schema::Hole| {
        Some(Horizon { irreducible_mass: hole.irreducible_mass?, spin: hole.spin, room: 1.0 })
    };
    let measured = Measured {
        horizons: measures.holes.iter().map(horizon).collect(),
        puncture_masses: measures.holes.iter().map(|hole| hole.puncture_mass).collect(),
        momenta: measures.holes.iter().map(|hole| Some(hole.momentum)).collect(),
        bondi: measures.bondi,
        komar_mass,
        radial_velocity: None,
    };
    let mut misses: Vec<(String, f64)> = Vec::new();
    for (target, misfit) in fit.targets.iter().zip(fit.misfits(&measured)) {
        // Only a hole must have been measured.
        let unmeasured = if target.hole().is_some() { 1.0 } else { 0.0 };
        let miss = misfit.map_or(unmeasured, |misfit| misfit.value.abs() * misfit.weight);
        match misses.last_mut() {
            Some((what, worst)) if *what == target.describe() => *worst = larger(*worst, miss),
            _ => misses.push((target.describe(), miss)),
        }
    }
    for (what, miss) in misses.iter().filter(|(_, miss)| *miss > run.options.tolerance) {
        run.journal.warn(format!("not resolved: {what} may be off by {miss:.1e}, relative; raise nu and nw"));
    }
    misses.iter().map(|(_, miss)| *miss).fold(0.0, larger)
}

/// Warns of a `spin` that looks like a χ.
fn remark_on_spins(run: &Run<'_>, data: &FreeData) {
    for (number, hole) in (1..).zip(&data.holes) {
        let (spin, chi) = (length(hole.input.spin).hi, length(hole.chi()));
        if hole.input.has("mass")
            && hole.input.has("spin")
            && (0.1..1.0).contains(&spin)
            && chi < NEGLIGIBLE_CHI
        {
            run.journal.warn(format!(
                "hole {number} has spin/mass^2 = {chi:.1e}; if {spin} is meant as that ratio, write `chi` for `spin`"
            ));
        }
    }
}

/// The summary's orbit, with warnings of where it is not the post-Newtonian one.
fn orbit(run: &Run<'_>, data: &FreeData, measures: &Measures) -> Option<Orbit> {
    let (orbit, journal) = (data.orbit?, run.journal);
    let [energy, angular_momentum] = orbit.expected();
    let masses: Option<f64> = measures.holes.iter().map(|hole| hole.mass).sum();
    let binding_energy = measures.bondi.zip(masses).map(|(bondi, masses)| bondi.mass - masses);
    if measures.bondi.and_then(|bondi| bondi.momentum).is_none() {
        journal.warn("these data have no Bondi momentum, so it is not brought to zero".into());
    }
    if let Some(excess) = binding_energy
        && excess > 0.0
        && energy < 0.0
        && data.has_only_holes()
    {
        let is_by_spin = data.holes.iter().any(|hole| hole.kind.is_bowen_york() && length(hole.chi()) > 0.5);
        let advice =
            if is_by_spin { "Kerr holes have less" } else { "a smaller K times the mass gives less" };
        journal.warn(format!(
            "the binding energy is positive, {excess:.1e}, where theory has {energy:.1e}: the rest is spurious radiation; {advice}"
        ));
    }
    if let Err(refusal) = check_angular_momentum(data, measures.bondi) {
        journal.warn(refusal.to_string());
    }
    Some(Orbit {
        angular_velocity: orbit.angular_velocity(),
        radial_velocity: orbit.radial_velocity(),
        tangential_momentum: Some(orbit.named_momenta()[0]),
        radial_momentum: Some(orbit.named_momenta()[1]),
        binding_energy,
        expected_binding_energy: Some(energy),
        angular_momentum: orbital_angular_momentum(data, measures.bondi),
        expected_angular_momentum: Some(angular_momentum),
    })
}

/// Collective.
pub fn finish(run: &Run<'_>, fit: &Fit, mut derived: Derived) -> Result<Summary> {
    let (data, journal, tolerance) = (&fit.data, run.journal, run.options.tolerance);
    gauge::complete(run, data, &mut derived)?;
    let gauge = gauge(run, data, &derived);

    let (phase, relative) = (journal.phase("horizons")?, derived.relative());
    let measures = Measures::new(run, data, &derived.patches, &derived.slice, relative.total());
    let komar_mass = data.is_sandwich().then(|| komar_mass(data, &derived.patches));
    drop(phase);
    run.safe_point(&derived.unknowns)?;
    derived.unknowns.state.clear();

    remark_on_spins(run, data);
    let errors = [measures.error, missed(run, fit, &measures, komar_mass), derived.gauge_error()];
    let (orbit, sizes) = (orbit(run, data, &measures), derived.sizes());
    // A fit moves an inner scri, and so may change its shear.
    let scri = with_mass_aspects(data, data.survey(), &derived);
    let findings = Findings {
        grid: GridSize::largest(&sizes),
        regions: 1,
        max_abs: derived.whole.estimate.size,
        whole: derived.whole,
        relative_error: errors.into_iter().fold(relative.total(), larger),
        refine: axes_to_refine(relative, tolerance),
        left_out: why_left_out(&scri),
        scri,
    };
    if let Some(reason) = &findings.left_out
        && !journal.warnings().iter().any(|said| said.contains("are left out"))
    {
        journal.warn(reason.clone());
    }
    if relative.total() > tolerance {
        let field = format!("{}, relative to its size there,", findings.judged());
        journal.warn(unresolved(relative, &field, &findings.refine, run.options));
    }
    data.waves.warnings.iter().for_each(|warning| journal.warn(warning.clone()));
    let contents = Contents {
        patches: &derived.patches,
        scri: data.scri_spheres().into_iter().map(|(_, patch, end)| (patch, end)).collect(),
        horizons: &measures.outlines,
        history: &findings.whole.steps,
    };
    let writing = journal.phase("output")?;
    ball::write(&run.destination, &derived.unknowns.provenance, &contents, || {
        drop(writing);
        let (bondi, holes, common_horizon) = (measures.bondi, measures.holes.clone(), measures.common);
        Summary {
            patches: sizes,
            bondi,
            holes,
            common_horizon,
            waves: data.waves.summaries.clone(),
            orbit,
            komar_mass,
            gauge,
            ..run.summary(&findings)
        }
    })
}
