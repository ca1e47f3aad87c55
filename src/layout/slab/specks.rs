//! Pieces of scri that are too small for the survey's grid.

use super::free_data::FreeData;
use super::zeros::{Bracket, close_brackets, inner_factor_of};
use crate::expr::{Graph, at_points};
use crate::grid::Grid;
use crate::schema::{Scri, Shape};
use crate::spectral::Axis;
use std::f64::consts::TAU;

/// A descent begins with a step this short, so that it stays in the narrowest basin.
const FIRST_STEP: f64 = 1e-7;
const LONGEST_STEP: f64 = 0.05;
const DESCENT_STEPS: usize = 120;
/// Within this of v = ±1, ω/(1 − v²) has too few digits.
const MARGIN: f64 = 1e-6;
/// Finds that are closer than this are taken for one piece.
const APART: f64 = 0.02;
/// The zeros of a speck are known to few digits, and so is its shear.
const UMBILIC: f64 = 1e-2;

/// Where ω/(1 − v²) has its next extremum in the direction of zero, from each of `points`.
/// A compass search, so that it needs no scale. ω must be an expression.
pub fn extrema(data: &FreeData, mut points: Vec<[f64; 3]>) -> Vec<[f64; 3]> {
    let graph = Graph::default();
    let v = graph.coordinate(Axis::V);
    let factor = data.terms(&graph)[0] / (1.0 - v * v);
    let at = |points: &[[f64; 3]]| at_points(&[factor], points).remove(0);
    let inside =
        |[u, v, w]: [f64; 3]| [u.rem_euclid(TAU), v.clamp(MARGIN - 1.0, 1.0 - MARGIN), w.rem_euclid(TAU)];
    if points.is_empty() {
        return points;
    }
    points.iter_mut().for_each(|point| *point = inside(*point));
    let mut values = at(&points);
    let (signs, mut steps): (Vec<f64>, Vec<[f64; 3]>) =
        values.iter().map(|x| (x.signum(), [FIRST_STEP; 3])).unzip();
    for a in (0..DESCENT_STEPS).flat_map(|_| 0..3).filter(|&a| factor.axes()[a]) {
        let moved = |(point, step): (&[f64; 3], &[f64; 3])| {
            inside(std::array::from_fn(|b| point[b] + if a == b { step[a] } else { 0.0 }))
        };
        let trials: Vec<[f64; 3]> = points.iter().zip(&steps).map(moved).collect();
        for (n, value) in at(&trials).into_iter().enumerate() {
            if signs[n] * value < signs[n] * values[n] {
                (points[n], values[n]) = (trials[n], value);
                steps[n][a] = (3.0 * steps[n][a]).clamp(-LONGEST_STEP, LONGEST_STEP);
            } else {
                steps[n][a] *= -0.5;
            }
        }
    }
    points
}

/// The pieces that the rows through `points` cross, besides those that `grid` has shown: `counts`
/// zeros on each of its rows. ω must be an expression.
pub fn find(data: &FreeData, grid: &Grid, counts: &[usize], points: &[[f64; 3]]) -> Vec<Scri> {
    if points.is_empty() {
        return Vec::new();
    }
    let (graph, size, nodes) = (Graph::default(), grid.size, grid.nodes::<f64>(Axis::V));
    let omega = data.terms(&graph)[0];
    let jet = [omega, omega.derivative(Axis::V)];
    let mut specks: Vec<Scri> = Vec::new();
    for &[u, v, w] in points {
        let on_row = |v: &[f64]| at_points(&jet, &v.iter().map(|&v| [u, v, w]).collect::<Vec<_>>());
        let factor = inner_factor_of(&nodes, &on_row(&nodes));
        let mut found = close_brackets(&nodes, &factor, &[v], |heights| on_row(heights).remove(0));
        let near =
            |x: f64, n: usize| (n - 1..n + 3).map(move |step| ((x / TAU * n as f64) as usize + step) % n);
        let known =
            near(u, size.nu).flat_map(|i| near(w, size.nw).map(move |j| counts[i * size.nw + j])).max();
        if Some(found.len()) <= known || found.len() < 2 {
            continue;
        }
        found.sort_by(|a, b| (a[0] - v).abs().total_cmp(&(b[0] - v).abs()));
        let speck = measure(data, [u, w], [found[0], found[1]]);
        let apart = |other: &Scri| {
            (0..3).any(|a| 2.0 * ((other.shear_at[a] - speck.shear_at[a]) / 2.0).sin().abs() > APART)
        };
        if specks.iter().all(apart) {
            specks.push(speck);
        }
    }
    specks
}

/// From one chord. A sampled metric counts as constant across it.
fn measure(data: &FreeData, [u, w]: [f64; 2], chord: [Bracket; 2]) -> Scri {
    let (graph, [a, b]) = (Graph::default(), chord.map(|[a, b]| (a + b) / 2.0));
    let (omega, metric) = data.geometry(&graph);
    let values = at_points(&data.frozen(&metric.shear_squared(omega)), &[[u, a, w]]);
    let [shear, scale] = [0, 1].map(|term| values[term][0].max(0.0).sqrt());
    Scri {
        shape: Shape::Closed,
        v_range: [a.min(b), a.max(b)],
        umbilic: shear <= UMBILIC * scale,
        shear,
        shear_at: [u, a, w],
        mass_aspect_below: None,
        mass_aspect_above: None,
    }
}
