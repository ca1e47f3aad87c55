//! From a ball's last solution to its file: the gauge, the measures, and the warnings.

use super::derived::Derived;
use super::gauge;
use super::grids;
use super::holes::{Orbiting, Wanted};
use crate::atlas::vector::length;
use crate::control::report::{Findings, unresolved};
use crate::error::Result;
use crate::layout::ball::{FreeData, obstacle};
use crate::measure::accuracy::axes_to_refine;
use crate::measure::ball::Measures;
use crate::real::{larger, max_abs};
use crate::schema::{Gauge, Scri, Summary};
use crate::solve::ball::target;
use crate::solve::state::Run;
use crate::store::ball;
use crate::store::ball::Contents;

/// A given `spin` looks like a χ if it is of the size of one, while spin/mass² is less than this.
const NEGLIGIBLE_CHI: f64 = 0.02;

/// Collective. Below the outer scri lies the ball, and above an inner one.
fn with_mass_aspects(data: &FreeData, mut scri: Vec<Scri>, derived: &Derived) -> Vec<Scri> {
    for (piece, (_, patch, end)) in scri.iter_mut().zip(data.scri_spheres()) {
        let range =
            derived.patches[patch].mass_aspect.as_ref().map(|aspect| data.team.all_range(&aspect[end]));
        *[&mut piece.mass_aspect_below, &mut piece.mass_aspect_above][end] = range;
    }
    scri
}

/// Collective: solves for the stationary gauge if it is asked for, and judges any gauge that was solved for.
fn with_gauge(run: &mut Run<'_>, data: &FreeData, derived: &mut Derived) -> Result<Option<Gauge>> {
    let tolerance = run.options.tolerance;
    let error = match (&data.input.stationary, &data.input.sandwich) {
        (Some(_), _) => {
            let target = (1e-3 * tolerance).min(1e-9).max(30.0 * target::<f64>(data, &derived.sizes()));
            gauge::add_within(run, data, &mut derived.patches, target)?
        }
        (None, Some(_)) => f64::EPSILON,
        (None, None) => return Ok(None),
    };
    let gauge @ Gauge { relative_error, least_alpha } = gauge::judge(&derived.patches, error);
    if relative_error > tolerance {
        run.journal.warn(format!(
            "the lapse and the shift may be off by {relative_error:.1e}, relative; they are judged apart from the data"
        ));
    }
    if least_alpha < -relative_error.max(tolerance) * data.k() * data.ball.radius.hi {
        run.journal.warn(format!(
            "the lapse is negative in places, where alpha falls to {least_alpha:.2e}: a hole's sphere lies behind its \
             throat; boundary = \"minimal\" avoids that"
        ));
    }
    Ok(Some(gauge))
}

/// Warns of each target that is missed, and returns the largest miss.
fn missed(run: &Run<'_>, measures: &Measures, wanted: &[Wanted], of_orbit: Option<Option<Vec<f64>>>) -> f64 {
    let mut misses = Vec::new();
    for hole in wanted {
        let (found, number, spin) = (&measures.holes[hole.hole], hole.hole + 1, length(hole.input.spin).hi);
        let what = if hole.fits_spin { "mass or the spin" } else { "mass" };
        let miss = found.mass.map_or(1.0, |mass| hole.error(mass, found.spin));
        misses.push((miss, format!("the {what} of the horizon of hole {number}")));
        if hole.input.has("spin") && (0.1..1.0).contains(&spin) && length(hole.chi()) < NEGLIGIBLE_CHI {
            run.journal.warn(format!(
                "hole {number} has spin/mass^2 = {:.1e}; if {spin} is meant as that ratio, write `chi` for `spin`",
                length(hole.chi())
            ));
        }
    }
    match of_orbit {
        Some(Some(misfits)) => misses.push((max_abs(&misfits), "the balance of the orbit".into())),
        Some(None) => {
            run.journal.warn("these data have no Bondi momentum, so it is not brought to zero".into())
        }
        None => {}
    }
    for (miss, what) in misses.iter().filter(|(miss, _)| *miss > run.options.tolerance) {
        run.journal.warn(format!("not resolved: {what} may be off by {miss:.1e}, relative; raise nu and nw"));
    }
    misses.iter().map(|(miss, _)| *miss).fold(0.0, larger)
}

/// Collective.
pub fn write(
    run: &mut Run<'_>,
    data: &FreeData,
    (mut derived, scri): (Derived, Vec<Scri>),
    wanted: &[Wanted],
    orbit: Option<&Orbiting>,
) -> Result<Summary> {
    let (journal, relative, tolerance) = (run.journal, derived.relative(), run.options.tolerance);
    let gauge = with_gauge(run, data, &mut derived)?;
    let phase = journal.phase("horizons")?;
    let measures = Measures::new(run, data, &derived.patches, &derived.slice, relative.total());
    let komar_mass = data.input.sandwich.as_ref().map(|_| gauge::komar_mass(data, &derived.patches));
    drop(phase);
    run.safe_point()?;
    run.latest.state.clear();

    let miss = missed(run, &measures, wanted, orbit.map(|orbit| orbit.misfits(measures.bondi, komar_mass)));
    let masses: Option<f64> = measures.holes.iter().map(|hole| hole.mass).sum();
    let orbit = orbit.map(|orbit| {
        orbit.summary(data, measures.bondi.zip(masses).map(|(bondi, masses)| bondi.mass - masses))
    });
    if let Some(excess) = orbit.and_then(|orbit| orbit.binding_energy).filter(|&energy| energy > 0.0) {
        journal.warn(format!(
            "the binding energy is positive, {excess:.1e}, so the data hold more spurious radiation than binds the orbit; \
             Kerr holes, lighter ones or a farther scri have less"
        ));
    }
    let (scri, sizes) = (with_mass_aspects(data, scri, &derived), derived.sizes());
    let left_out = obstacle(&scri);
    let findings = Findings {
        grid: grids::largest(&sizes),
        regions: 1,
        whole: derived.whole,
        relative_error: relative.total().max(measures.error).max(miss),
        refine: axes_to_refine(relative, tolerance),
        scri,
        left_out,
    };
    if relative.total() > tolerance {
        let field = format!("{}, relative to its size there,", findings.judged());
        journal.warn(unresolved(relative, &field, &findings.refine, run.options));
    }
    let contents = Contents {
        patches: &derived.patches,
        scri: data.scri_spheres().into_iter().map(|(_, patch, end)| (patch, end)).collect(),
        horizons: &measures.outlines,
        history: &findings.whole.steps,
    };
    let writing = journal.phase("output")?;
    ball::write(&run.destination, &run.latest.provenance, &contents, || {
        drop(writing);
        let (bondi, holes, common_horizon) = (measures.bondi, measures.holes.clone(), measures.common);
        Summary {
            patches: sizes,
            bondi,
            holes,
            common_horizon,
            orbit,
            komar_mass,
            gauge,
            ..run.summary(&findings)
        }
    })
}
