//! Solves for the stationary lapse and shift of a ball.

use super::iterate::{Effort, Patches};
use super::run::Run;
use super::unknowns::Unknowns;
use crate::atlas::End;
use crate::error::Result;
use crate::expr::Graph;
use crate::geometry::Charted;
use crate::layout::ball::{FreeData, Patch};
use crate::physics::{Known, over_hole, stationary};
use crate::real::{Buffer, larger};
use crate::store::result::PatchData;
use std::f64::consts::PI;

pub const NAMES: [&str; 4] = ["alpha", "shift_x", "shift_y", "shift_z"];

/// Collective: the field that the conditions on the lapse need.
fn radii(chart: &Patch<'_>, known: Known<'_>, round_radii: &[f64]) -> Buffer<f64> {
    let (mut radii, row) = (Buffer::<f64>::zeros(chart.grid.points()), chart.grid.size.row());
    let ends = Charted::<f64>::ends(chart);
    if matches!(ends[1], End::Throat | End::Horizon) {
        let graph = Graph::default();
        let mut formulas = Charted::<f64>::formulas(chart, &graph);
        let factor = known.scalar(&mut formulas, "Omega");
        radii.fill((over_hole(&formulas, [factor.powi(-2)])[0] / (4.0 * PI)).sqrt());
    }
    if ends[0] == End::Scri {
        radii.iter_mut().step_by(row).zip(round_radii).for_each(|(at, &radius)| *at = radius);
    }
    radii
}

/// Collective: adds the lapse and the shift to the `fields`, and returns the error that the iterations leave, with
/// their unknowns. `round_radii` are 1/θ on scri for this rank's rows, where θ²h is the unit sphere.
pub fn add_stationary(
    run: &Run<'_>,
    data: &FreeData,
    fields: &mut [PatchData],
    round_radii: &[f64],
    guess: &Unknowns,
    target: f64,
) -> Result<(f64, Unknowns)> {
    let _phase = run.journal.phase("gauge")?;
    let charts = data.patches(&fields.iter().map(|patch| patch.grid.size).collect::<Vec<_>>());
    let mut patches = Patches::<f64>::of_ball(run, &charts, guess.clone());

    let radii: Vec<_> = charts
        .iter()
        .zip(&*fields)
        .map(|(chart, patch)| radii(chart, Known(&patch.fields), round_radii))
        .collect();
    let mut error = 0.0;
    // Of the lapse and the three components of the shift, these many are solved together.
    let counts: &[usize] = if data.problem.layer().is_some() { &[0, 4] } else { &[0, 1, 4] };
    for wanted in counts.windows(2).map(|ends| ends[0]..ends[1]) {
        let system = patches.system(|n, chart| {
            stationary::equation(chart, Known(&fields[n].fields), &radii[n], wanted.clone())
        })?;
        let (x, outcome) = patches.iterate(&system, Effort::to(target), |_| Vec::new())?;
        error = larger(error, outcome.error);
        for (n, patch) in fields.iter_mut().enumerate() {
            let graph = Graph::default();
            let mut formulas = patches.all[n].formulas(&graph);
            let phi = Known(&patch.fields).scalar(&mut formulas, "phi");
            let mut terms = [graph.number(0.0); 4];
            wanted.clone().for_each(|a| terms[a] = formulas.field(&x[system.block(n, a - wanted.start)]));
            let [weighted, lowered @ ..] = terms;
            let [x, y, z] = formulas.metric.raise(lowered);
            let values = formulas.evaluate(&[weighted / (phi * phi), x, y, z][wanted.clone()]);
            patch.fields.extend(
                NAMES[wanted.clone()].iter().zip(values).map(|(name, field)| (name.to_string(), Some(field))),
            );
        }
    }
    Ok((error, patches.unknowns))
}
