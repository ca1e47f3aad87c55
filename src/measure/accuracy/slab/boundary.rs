//! Whether the user's ω would make the solve much harder than a plain one.
//!
//! Ω does not depend on ω, but φ = √(ω/Ω) holds the root of ω/(1 − y²), and a grid must resolve that.

use super::hidden::Hidden;
use crate::error::Result;
use crate::expr::Graph;
use crate::layout::slab::inner_factor_of;
use crate::layout::slab::{FreeData, Patch, Survey};
use crate::real::max_abs;
use crate::spectral::{Axes, Axis, GridSize};

/// ω is kept if, in each region, ω/(1 − y²) varies by less than this factor,
const RANGE: f64 = 1e3;
/// and a modest grid holds its root to this accuracy.
const TAIL: f64 = 1e-9;

/// Collective. It is false where another ω might lose a piece of scri.
pub fn is_wild(data: &FreeData, survey: &Survey, axes: Axes) -> Result<bool> {
    if survey.has_closed_piece() || data.witnesses.is_cut_short {
        return Ok(false);
    }
    let own = data.terms(&Graph::default())[0].axes();
    let varies = [0, 2].map(|a| axes[a] && own[a]);
    let points = if varies == [true; 2] { 53 } else { 101 };
    let [nu, nw] = varies.map(|along| if along { points } else { 1 });
    for region in 0..survey.regions() {
        let patch = Patch::<f64>::new(data, survey, region, GridSize { nu, nv: 64, nw })?;
        if is_rough(&patch)
            || Hidden::of_data(data, &patch.grid, &patch.map, [true, false])
                .in_values
                .iter()
                .any(|&error| error > TAIL)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

fn is_rough(patch: &Patch<'_, f64>) -> bool {
    let (graph, grid) = (Graph::default(), &patch.grid);
    let (formulas, nodes) = (patch.formulas(&graph), grid.nodes::<f64>(Axis::V));
    let jet = formulas.evaluate(&[formulas.omega, formulas.omega.derivative(Axis::V)]);
    let rows = jet[0].chunks(nodes.len()).zip(jet[1].chunks(nodes.len()));
    let roots: Vec<f64> = rows
        .flat_map(|(omega, slope)| inner_factor_of(&nodes, &[omega, slope]))
        .map(|x| x.abs().sqrt())
        .collect();
    let largest = grid.comm.all_max(max_abs(&roots));
    let least = -grid.comm.all_max(roots.iter().fold(f64::MIN, |most, root| most.max(-root)));
    let tail = |axis: Axis| grid.envelope(&roots, axis).before(usize::MAX, 6);
    let noise = patch.data.samples.iter().fold(TAIL, |most, samples| most.max(1e4 * samples.uncertainty));
    (largest / least).powi(2) > RANGE
        || Axis::ALL.into_iter().any(|axis| grid.size.along(axis) > 1 && tail(axis) > noise * least)
}
