//! Looks for a point where ω and dω both vanish. Scri is no smooth surface there.

use super::free_data::FreeData;
use super::pieces::neighbours;
use crate::expr::{Graph, Term, at_points};
use crate::grid::{Grid, Program};
use crate::real::max_abs;
use crate::spectral::{Axis, Table, sum_tables};
use nalgebra::{Matrix3, Matrix4x3, Vector4};

/// How many of the most suspect points of the grid are followed, and for how many steps.
const CANDIDATES: usize = 48;
const STEPS: usize = 60;

/// f, ∂_a f and ∂_a∂_b f.
fn jet(f: Term<'_>) -> Vec<Term<'_>> {
    let first = Axis::ALL.map(|axis| f.derivative(axis));
    [f].into_iter()
        .chain(first)
        .chain(first.into_iter().flat_map(|d| Axis::ALL.map(|axis| d.derivative(axis))))
        .collect()
}

/// The points at which ω/(1 − v²) and its gradient come nearest to zero together.
pub fn suspects(grid: &Grid, factor: &[f64]) -> Vec<[f64; 3]> {
    let (size, len) = (max_abs(factor), grid.size.row());
    let nodes = grid.nodes::<f64>(Axis::V);
    let steps = [grid.size.nu, 0, grid.size.nw].map(|n| std::f64::consts::TAU / n as f64);
    let suspicion: Vec<f64> = (0..factor.len())
        .map(|point| {
            let around = neighbours(grid.size, point);
            let step = |a: usize| {
                if a == 1 { nodes[around[2] % len] - nodes[around[3] % len] } else { 2.0 * steps[a] }
            };
            let slope: f64 =
                (0..3).map(|a| ((factor[around[2 * a]] - factor[around[2 * a + 1]]) / step(a)).abs()).sum();
            factor[point].abs() + 0.1 * slope
        })
        .collect();
    let is_dip = |&point: &usize| {
        neighbours(grid.size, point).iter().all(|&other| suspicion[point] <= suspicion[other])
    };
    let mut suspects: Vec<usize> =
        (0..factor.len()).filter(|&point| suspicion[point] < 0.5 * size).filter(is_dip).collect();
    suspects.sort_by(|&a, &b| suspicion[a].total_cmp(&suspicion[b]));
    suspects.iter().take(CANDIDATES).map(|&point| grid.place(point)).collect()
}

/// `factor` is all of ω/(1 − v²) on `grid`, which belongs to this rank alone. With simple zeros at
/// v = ±1, ω and dω vanish together where the factor and its gradient do.
pub fn find(data: &FreeData, grid: &Grid, factor: &[f64]) -> Option<[f64; 3]> {
    let (size, len) = (max_abs(factor), grid.size.row());
    // On the boundary, the factor is ∓∂_v ω/2: it must neither vanish nor change sign.
    let ends = || (0..grid.rows()).flat_map(|row| [row * len, row * len + len - 1]);
    let is_flat = |&point: &usize| {
        let mut beside = neighbours(grid.size, point).into_iter().filter(|other| other % len == point % len);
        // ω may be steep, so the factor must also be small against its neighbours.
        let nearby = max_abs(&neighbours(grid.size, point).map(|other| factor[other]));
        factor[point].abs() <= (1e-10 * size).min(1e-3 * nearby)
            || beside.any(|other| factor[other] * factor[point] < 0.0)
    };
    if let Some(point) = ends().find(is_flat) {
        return Some(grid.place(point));
    }

    let mut points = suspects(grid, factor);
    let graph = Graph::default();
    let omega = data.terms(&graph)[0];
    let sampled = omega.has_input().then(|| {
        points.truncate(4);
        let v = graph.coordinate(Axis::V);
        let program = Program::new(grid, &jet(graph.input(0, grid.size.axes()) * (1.0 - v * v)), &[]);
        program
            .fields(&[factor])
            .iter()
            .map(|field| Table::new(grid.topology, grid.size, field))
            .collect::<Vec<_>>()
    });
    if points.is_empty() {
        return None;
    }
    for _ in 0..STEPS {
        let jets = match &sampled {
            Some(tables) => sum_tables(&tables.iter().collect::<Vec<_>>(), &points),
            None => at_points(&jet(omega), &points),
        };
        for (index, point) in points.iter_mut().enumerate() {
            let jet: Vec<f64> = jets.iter().map(|values| values[index] / size).collect();
            let curvature = max_abs(&jet[4..]);
            if jet[0].abs() <= (1e-8 * curvature).min(1e-13)
                && max_abs(&jet[1..4]) <= (1e-4 * curvature).min(1e-7)
            {
                return Some(*point);
            }
            descend(point, &jet);
        }
    }
    None
}

/// One Gauss–Newton step for the four equations ω = 0, ∂_a ω = 0, whose Jacobian is `jet[1..]`.
fn descend(point: &mut [f64; 3], jet: &[f64]) {
    let (values, jacobian) = (Vector4::from_row_slice(&jet[..4]), Matrix4x3::from_row_slice(&jet[1..]));
    let normal = jacobian.transpose() * jacobian;
    // The zeros may form a line or a surface, along which the system is singular.
    let damping = Matrix3::identity() * (1e-12 * normal.trace() + f64::MIN_POSITIVE);
    let Some(step) = (normal + damping).lu().solve(&(jacobian.transpose() * values)) else { return };
    for (a, x) in point.iter_mut().enumerate().filter(|&(a, _)| step[a].is_finite()) {
        let moved = *x - step[a].clamp(-0.2, 0.2);
        *x = if a == 1 { moved.clamp(-1.0, 1.0) } else { moved.rem_euclid(std::f64::consts::TAU) };
    }
}
