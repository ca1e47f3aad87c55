//! Integrals over the sphere of a hole.

use crate::atlas::vector::{cross, dot};
use crate::expr::Term;
use crate::geometry::Formulas;
use crate::spectral::{Axis, polar_weight};
use std::f64::consts::TAU;

/// Collective: over the inner end of a shell's rows, with the area of h.
pub fn over_hole<'a, const N: usize>(formulas: &Formulas<'a, f64>, terms: [Term<'a>; N]) -> [f64; N] {
    let (grid, metric, graph) = (formulas.grid, formulas.metric, formulas.omega.graph);
    let [u, v, w] = Axis::ALL.map(|axis| metric.gradient(graph.coordinate(axis)));
    let sine = graph.coordinate(Axis::U).sin_cos().0;
    let area = metric.inner(v, v).sqrt() * metric.volume() / (dot(u, cross(v, w)).abs() * sine);
    let (fields, size) = (formulas.evaluate(&terms.map(|term| term * area)), grid.size);
    let mut sums = [0.0; N];
    for (slab, i) in grid.own.clone().enumerate() {
        let weight = 2.0 * polar_weight(grid.node(Axis::U, i).hi, size.nu) * TAU / size.nw as f64;
        for (sum, field) in sums.iter_mut().zip(&fields) {
            *sum += weight
                * field[slab * size.plane()..][..size.plane()]
                    .chunks(size.row())
                    .map(|row| row[size.nv])
                    .sum::<f64>();
        }
    }
    grid.comm.all_sum_each(&mut sums);
    sums
}
