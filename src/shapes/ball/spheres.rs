//! Integrals over the sphere of a hole.

use crate::atlas::vector::{cross, dot};
use crate::expr::Term;
use crate::geometry::Formulas;
use crate::spectral::Axis;
use std::f64::consts::TAU;

/// Fejér's weight of the node θ among n, for ∫ f sin θ dθ.
fn fejer(theta: f64, n: usize) -> f64 {
    let series: f64 = (1..=n / 2).map(|j| (2.0 * j as f64 * theta).cos() / (4 * j * j - 1) as f64).sum();
    2.0 * (1.0 - 2.0 * series) / n as f64
}

/// Collective: over the inner end of a shell's rows, with the area of h.
pub fn over_hole<'a, const N: usize>(formulas: &Formulas<'a, f64>, terms: [Term<'a>; N]) -> [f64; N] {
    let (grid, metric, graph) = (formulas.grid, formulas.metric, formulas.omega.graph);
    let [u, v, w] = Axis::ALL.map(|axis| metric.gradient(graph.coordinate(axis)));
    let sine = graph.coordinate(Axis::U).sin_cos().0;
    let area = metric.inner(v, v).sqrt() * metric.volume() / (dot(u, cross(v, w)).abs() * sine);
    let (fields, size) = (formulas.evaluate(&terms.map(|term| term * area)), grid.size);
    let mut sums = [0.0; N];
    for (slab, i) in grid.own.clone().enumerate() {
        let weight = fejer(grid.node(Axis::U, i).hi, size.nu) * TAU / size.nw as f64;
        for (sum, field) in sums.iter_mut().zip(&fields) {
            *sum += weight
                * field[slab * size.slab()..][..size.slab()]
                    .chunks(size.row())
                    .map(|row| row[size.nv])
                    .sum::<f64>();
        }
    }
    grid.team.all_sum_each(&mut sums);
    sums
}
