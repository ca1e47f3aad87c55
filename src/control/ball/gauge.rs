//! The stationary lapse and shift of a ball, and what is measured with a lapse and a shift.

use super::gauge_grids;
use super::grids;
use super::grids::points;
use crate::atlas::End;
use crate::error::Result;
use crate::expr::Graph;
use crate::geometry::{Charted, dot};
use crate::grid::resample;
use crate::layout::ball::{FreeData, Patch};
use crate::measure::accuracy::Estimate;
use crate::measure::accuracy::ball::of_conformal_factor;
use crate::measure::ball::round_radii;
use crate::measure::ball::spheres::over_hole;
use crate::physics::{EndSphere, Known, Spectra, lapse, shift};
use crate::real::{Buffer, larger, max_abs};
use crate::schema::Gauge;
use crate::solve::constraints::Patches;
use crate::solve::progress::Effort;
use crate::solve::state::Run;
use crate::spectral::{Axis, FULL_BAND, GridSize};
use crate::store::ball::PatchData;
use std::f64::consts::PI;

const NAMES: [&str; 4] = ["alpha", "shift_x", "shift_y", "shift_z"];
/// Coarser grids may cost the gauge this part of the tolerance, up to this tolerance.
const SHARE: f64 = 0.1;
const LOOSEST: f64 = 1e-8;
/// They are kept if they cost it no more than this many times that part.
const MISJUDGED: f64 = 7.0;
/// The accuracy of the grids whose solution is the start.
const ROUGH: f64 = 1e-3;

fn charts<'d>(data: &'d FreeData, patches: &[PatchData]) -> Vec<Patch<'d>> {
    data.patches(&patches.iter().map(|patch| patch.grid.size).collect::<Vec<_>>())
}

/// Collective: the field that the conditions on the lapse need.
fn radii(chart: &Patch<'_>, known: Known<'_>) -> Buffer<f64> {
    let (mut radii, row) = (Buffer::<f64>::zeros(chart.grid.points()), chart.grid.size.row());
    if matches!(chart.cover.ends[1], End::Throat | End::Horizon) {
        let graph = Graph::default();
        let mut formulas = Charted::<f64>::formulas(chart, &graph);
        let factor = known.scalar(&mut formulas, "Omega");
        radii.fill((over_hole(&formulas, [factor.powi(-2)])[0] / (4.0 * PI)).sqrt());
    }
    if chart.cover.ends[0] == End::Scri {
        radii
            .iter_mut()
            .step_by(row)
            .zip(round_radii(chart.data, &chart.grid))
            .for_each(|(at, radius)| *at = radius);
    }
    radii
}

/// Collective: adds `alpha` and the shift to the fields, and returns the error that the two iterations leave.
pub fn add_stationary(
    run: &mut Run<'_>,
    data: &FreeData,
    patches: &mut [PatchData],
    target: f64,
) -> Result<f64> {
    let (journal, charts) = (run.journal, charts(data, patches));
    let (_phase, all) =
        (journal.phase("gauge")?, charts.iter().map(|chart| chart as &dyn Charted<f64>).collect());
    let (cover, effort) = (Patches { all, ball: Some(&data.ball), first: 0 }, Effort::to(target));

    let system = cover.system(|n, chart| {
        let known = Known(&patches[n].fields);
        lapse::equation(chart, known, &radii(&charts[n], known))
    })?;
    let (weighted, of_lapse) = run.iterate(&system, 0, effort, |_| Vec::new())?;
    for (n, patch) in patches.iter_mut().enumerate() {
        let phi = Known(&patch.fields).values("phi").unwrap_or_default();
        let alpha: Vec<f64> =
            weighted[system.span(n)].iter().zip(phi).map(|(y, phi)| y / (phi * phi)).collect();
        patch.fields.push((NAMES[0].into(), Some(alpha.into())));
    }

    let system = cover.system(|n, chart| shift::equation(chart, Known(&patches[n].fields)))?;
    let (lowered, of_shift) = run.iterate(&system, 0, effort, |_| Vec::new())?;
    for (n, patch) in patches.iter_mut().enumerate() {
        let graph = Graph::default();
        let mut formulas = cover.all[n].formulas(&graph);
        let beta = [0, 1, 2].map(|a| formulas.field(&lowered[system.block(n, a)]));
        let raised = formulas.evaluate(&formulas.metric.raise(beta));
        patch
            .fields
            .extend(NAMES[1..].iter().zip(raised).map(|(&name, field)| (name.to_owned(), Some(field))));
    }
    Ok(larger(of_lapse.error, of_shift.error))
}

/// Collective: as [`add_stationary`], on the coarsest grids that hold it to a part of the tolerance.
/// The error includes theirs.
pub fn add_within(run: &mut Run<'_>, data: &FreeData, patches: &mut [PatchData], target: f64) -> Result<f64> {
    let (journal, accuracy) = (run.journal, SHARE * run.options.tolerance.min(LOOSEST));
    let _phase = journal.phase("gauge")?;
    let [rough, enough] = [ROUGH, accuracy].map(|accuracy| gauge_grids::enough(data, patches, accuracy));
    let all: Vec<GridSize> = patches.iter().map(|patch| patch.grid.size).collect();
    let rough = grids::halved(&data.ball, &enough, &rough);
    if 2 * points(&rough) < points(&enough) {
        add_stationary(run, data, &mut gauge_grids::resampled(data, patches, &rough), ROUGH * 1e-3)?;
    }
    if 3 * points(&enough) < 2 * points(&all) {
        let mut coarse = gauge_grids::resampled(data, patches, &enough);
        let error = add_stationary(run, data, &mut coarse, target.max(SHARE * accuracy))?;
        // Only what the grids of the data would do better counts against these.
        let lost = |patch: usize, axis: Axis| enough[patch].along(axis) < all[patch].along(axis);
        let error = error
            + tails(&coarse, error, |patch, estimate| {
                Axis::ALL
                    .into_iter()
                    .filter(|&axis| lost(patch, axis))
                    .map(|axis| estimate.truncation[axis as usize])
                    .sum()
            });
        journal.note(format_args!("on those grids the gauge may be off by {error:.1e}"));
        if error <= MISJUDGED * accuracy {
            for (patch, coarse) in patches.iter_mut().zip(&coarse) {
                let finer = |name: &str| {
                    Known(&coarse.fields)
                        .values(name)
                        .map(|field| resample(field, &coarse.grid, patch.grid.size, FULL_BAND))
                };
                let added = NAMES.map(|name| (name.to_owned(), finer(name)));
                patch.fields.extend(added);
            }
            return Ok(error);
        }
    }
    add_stationary(run, data, patches, target)
}

/// Collective: the larger relative error of the lapse and of the shift, as far as it `counts` on each patch.
fn tails(patches: &[PatchData], error: f64, counts: impl Fn(usize, Estimate) -> f64) -> f64 {
    let (team, mut sizes, mut errors) = (&patches[0].grid.team, [0.0; 2], [0.0; 2]);
    for (number, patch) in patches.iter().enumerate() {
        for (n, name) in NAMES.into_iter().enumerate() {
            let (Some(field), kind) = (Known(&patch.fields).values(name), n.min(1)) else { continue };
            let size = team.all_max(max_abs(field));
            if size > 0.0 {
                let tail = counts(number, of_conformal_factor(&Spectra::new(&patch.grid, field, error)));
                (sizes[kind], errors[kind]) = (larger(sizes[kind], size), larger(errors[kind], tail * size));
            }
        }
    }
    larger(errors[0] / sizes[0], errors[1] / sizes[1])
}

/// Collective: how good the lapse and the shift among the fields are. `error` is what their spectra do not show.
pub fn judge(patches: &[PatchData], error: f64) -> Gauge {
    let least = |patch: &PatchData| {
        patch.grid.team.all_range(Known(&patch.fields).values(NAMES[0]).unwrap_or_default())[0]
    };
    Gauge {
        relative_error: error + tails(patches, error, |_, estimate| estimate.total()),
        least_alpha: patches.iter().map(least).fold(f64::MAX, f64::min),
    }
}

/// Collective: the coordinate velocity of a hole, which is minus the mean shift on its sphere.
pub fn velocity(data: &FreeData, patches: &[PatchData], hole: usize) -> [f64; 3] {
    let (patch, charts, graph) = (data.ball.patch_of_hole(hole), charts(data, patches), Graph::default());
    let mut formulas = Charted::<f64>::formulas(&charts[patch], &graph);
    let [x, y, z] = Known(&patches[patch].fields).vector(&mut formulas, "shift");
    let [area, sums @ ..] = over_hole(&formulas, [graph.number(1.0), x, y, z]);
    sums.map(|sum| -sum / area)
}

/// Collective: the sum over the holes of (1/4π) ∮ (nᵃ∂_aN + kN + Ω A_ab nᵃβᵇ) dA, with N = α/Ω, in the physical metric.
pub fn komar_mass(data: &FreeData, patches: &[PatchData]) -> f64 {
    let charts = charts(data, patches);
    let of_hole = |hole: usize| {
        let (patch, graph) = (data.ball.patch_of_hole(hole), Graph::default());
        let (mut formulas, known) =
            (Charted::<f64>::formulas(&charts[patch], &graph), Known(&patches[patch].fields));
        let [factor, alpha] = ["Omega", "alpha"].map(|name| known.scalar(&mut formulas, name));
        let [slope, shift] = ["Omega", "shift"].map(|stem| known.vector(&mut formulas, stem));
        let (a, metric) = (known.tensor(&mut formulas, "A"), formulas.metric);
        let n = EndSphere::new(&metric).n;
        let rise = dot(n, metric.gradient(alpha)) + alpha * (formulas.k - dot(n, slope)) / factor;
        over_hole(&formulas, [rise / (factor * factor) + dot(a.apply(n), shift)])[0] / (4.0 * PI)
    };
    (0..data.ball.holes.len()).map(of_hole).sum()
}
