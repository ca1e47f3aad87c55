//! The zeros of ω on rows, also where several lie between two nodes.

use super::free_data::FreeData;
use super::heights::{Probe, crossings};
use crate::expr::Graph;
use crate::grid::Grid;
use crate::real::Dd;
use crate::spectral::{Axis, GridSize};

/// Two heights around a zero: where ω ≥ 0, and where ω < 0.
pub type Bracket = [f64; 2];

/// Zeros that are closer than this count as a double one.
const FINEST_GAP: f64 = 1e-7;
/// Each quarters the gaps, from those of a survey down to the finest.
const ZOOMS: usize = 10;

/// The sign changes of a row, whose heights fall.
pub fn brackets(heights: &[f64], values: &[f64]) -> Vec<Bracket> {
    let around = |k: usize| if values[k] < 0.0 { [k + 1, k] } else { [k, k + 1] };
    crossings(values).map(|k| around(k).map(|k| heights[k])).collect()
}

/// As [`brackets`] for ω/(1 − v²), after a look at the heights `extra` and ever closer looks
/// wherever it comes near to zero. `omega` evaluates ω inside the row.
pub fn close_brackets(
    heights: &[f64],
    factor: &[f64],
    extra: &[f64],
    mut omega: impl FnMut(&[f64]) -> Vec<f64>,
) -> Vec<Bracket> {
    let mut row: Vec<(f64, f64)> = heights.iter().copied().zip(factor.iter().copied()).collect();
    let mut fresh = extra.to_vec();
    for _ in 0..ZOOMS {
        if !fresh.is_empty() {
            row.extend(fresh.iter().zip(omega(&fresh)).map(|(&v, omega)| (v, omega / (1.0 - v * v))));
            row.sort_by(|a, b| b.0.total_cmp(&a.0));
            row.dedup_by(|a, b| b.0 - a.0 < FINEST_GAP / 8.0);
        }
        let is_near_zero =
            |k: usize| (row[k].1 < 0.0) != (row[k + 1].1 < 0.0) || is_dip(&row, k) || is_dip(&row, k + 1);
        fresh = (0..row.len() - 1)
            .filter(|&k| row[k].0 - row[k + 1].0 > FINEST_GAP && is_near_zero(k))
            .flat_map(|k| [0.25, 0.5, 0.75].map(|part| row[k].0 + part * (row[k + 1].0 - row[k].0)))
            .collect();
        if fresh.is_empty() {
            break;
        }
    }
    let (heights, values): (Vec<f64>, Vec<f64>) = row.into_iter().unzip();
    brackets(&heights, &values)
}

/// Whether entry k of a row of heights and values is a minimum so low that zeros may lie beside it.
fn is_dip(row: &[(f64, f64)], k: usize) -> bool {
    let [(above, before), (v, own), (below, after)] =
        [k.max(1) - 1, k, (k + 1).min(row.len() - 1)].map(|k| row[k]);
    if own.abs() > before.abs().min(after.abs()) {
        return false;
    }
    let slope = |value: f64, gap: f64| if gap > 0.0 { (value - own).abs() / gap } else { 0.0 };
    own.abs() < (slope(before, above - v) + slope(after, v - below)) * (above - v).max(v - below)
}

/// Collective: [`close_brackets`] for each of this rank's rows.
pub fn on_rows(data: &FreeData, grid: &Grid, extra: &[f64]) -> Vec<Vec<Bracket>> {
    let graph = Graph::default();
    let omega = data.terms(&graph)[0];
    if !omega.has_input() && omega.axes() == [false, true, false] && grid.size.nu * grid.size.nw > 1 {
        let one = Grid::new(GridSize { nu: 1, nw: 1, ..grid.size }, &crate::runtime::Comm::alone());
        return vec![on_rows(data, &one, extra).remove(0); grid.rows()];
    }
    let nodes = grid.nodes::<f64>(Axis::V);
    let mut probe = Probe::<f64>::new(data, grid, &[omega, omega.derivative(Axis::V)]);
    let on_row = |row: usize| {
        let factor = inner_factor_of(&nodes, &probe.on_rows(row, &nodes, nodes.len()));
        close_brackets(&nodes, &factor, extra, |heights| {
            probe.on_rows(row, heights, heights.len())[0].to_vec()
        })
    };
    (0..grid.rows()).map(on_row).collect()
}

/// ω/(1 − v²) on a row, from ω and ∂_v ω.
pub fn inner_factor_of(nodes: &[f64], jet: &[impl std::ops::Deref<Target = [f64]>]) -> Vec<f64> {
    let at = |(k, &v): (usize, &f64)| {
        if v.abs() == 1.0 { -jet[1][k] * v / 2.0 } else { jet[0][k] / (1.0 - v * v) }
    };
    nodes.iter().enumerate().map(at).collect()
}

/// Collective: ω/(1 − v²) on this rank's part of `grid`. Its zeros are the inner scris.
pub fn inner_factor(data: &FreeData, grid: &Grid) -> Vec<f64> {
    let graph = Graph::default();
    let (omega, nodes) = (data.terms(&graph)[0], grid.nodes::<f64>(Axis::V));
    let mut probe = Probe::<f64>::new(data, grid, &[omega, omega.derivative(Axis::V)]);
    (0..grid.rows())
        .flat_map(|row| inner_factor_of(&nodes, &probe.on_rows(row, &nodes, nodes.len())))
        .collect()
}

/// Collective: the zeros to full precision, `count` for each of this rank's rows. Rows with fewer
/// brackets are filled up with v = 1.
pub fn polished(data: &FreeData, grid: &Grid, rows: &[Vec<Bracket>], count: usize) -> Vec<Dd> {
    if count == 0 {
        return Vec::new();
    }
    let filled =
        rows.iter().flat_map(|row| row.iter().copied().chain(std::iter::repeat([1.0; 2])).take(count));
    let mut brackets: Vec<[Dd; 2]> = filled.map(|bracket| bracket.map(Dd::new)).collect();
    let graph = Graph::default();
    let omega = data.terms(&graph)[0];
    let mut probe = Probe::<Dd>::new(data, grid, &[omega, omega / omega.derivative(Axis::V)]);
    let middles =
        |brackets: &[[Dd; 2]]| brackets.iter().map(|&[a, b]| (a + b) * Dd::new(0.5)).collect::<Vec<Dd>>();
    for _ in 0..24 {
        let points = middles(&brackets);
        for ((bracket, &point), value) in
            brackets.iter_mut().zip(&points).zip(probe.at(&points, count)[0].iter())
        {
            bracket[usize::from(value.hi < 0.0)] = point;
        }
    }
    let mut zeros = middles(&brackets);
    for _ in 0..4 {
        let steps = probe.at(&zeros, count).remove(1);
        zeros
            .iter_mut()
            .zip(steps.iter())
            .filter(|(_, step)| step.hi.abs() < 1e-6)
            .for_each(|(zero, &step)| *zero = *zero - step);
    }
    zeros
}
