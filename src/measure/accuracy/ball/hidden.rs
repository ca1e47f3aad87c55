//! Judges a patch's grid by the expressions themselves, on lines through their narrow features.
//! No spectrum shows what falls between all nodes.

use crate::atlas::vector::dot;
use crate::expr::{Graph, Node, Term};
use crate::geometry::Symmetric;
use crate::layout::ball::{Patch, mapped};
use crate::measure::accuracy::{Subject, misses};
use crate::spectral::{Axis, Topology};

/// Collective: the relative errors along u, v and w of the data, and those that follow for a Weyl
/// tensor of this `size`, in the weights of [`crate::physics::Fields`].
pub fn hidden(patch: &Patch<'_>, size: f64) -> [[f64; 3]; 2] {
    let (data, map, grid, graph) = (patch.data, &patch.subdomain.map, &patch.grid, Graph::default());
    let is_core = grid.topology == Topology::Core;
    if data.witnesses.points.is_empty() {
        return [[0.0; 3]; 2];
    }
    // A feature beyond an end of the rows may reach across it.
    let place = |&point: &[f64; 3]| {
        let [u, radius, w] = map.polar(point);
        [u, map.height(radius.clamp(map.inner(), map.outer.hi)), w]
    };
    let own = data.witnesses.points.iter().skip(grid.comm.rank()).step_by(grid.comm.size());
    let points: Vec<[f64; 3]> = own.map(place).filter(|point| point.iter().all(|x| x.is_finite())).collect();

    let (position, _) = mapped(map, &graph);
    let on_grid = |leaf| if let Node::Position(index) = leaf { Some(position[index]) } else { None };
    let [h, seed] = data.own_tensors(&graph).map(|tensor| graph.rewrite(&tensor.0, on_grid));
    let offset = [0, 1, 2].map(|a| position[a] - graph.constant(map.pole[a]));
    // E is curvature over Ω, and B is Ω times the slope of A, with Ω about k·radius.
    let (radius, k) = (data.ball.radius.hi, data.k());
    let reach = map.outer.hi;
    let amplitude = (k * size * if is_core { radius * reach * reach } else { 1.0 }).min(1.0);
    let of_seed = if is_core {
        graph.number(size / k * (reach / radius))
    } else {
        size / (k * radius) / dot(offset, offset)
    };
    let sizes = Symmetric::from_fn(|a, b| (h[[0, 3, 5][a]] * h[[0, 3, 5][b]]).sqrt()).0;
    let mut metric: Vec<[Term<'_>; 2]> = h.iter().zip(sizes).map(|(&term, size)| [term, size]).collect();
    let mut seed: Vec<[Term<'_>; 2]> = seed.iter().map(|&term| [term, of_seed]).collect();
    let [curvature, scalar, momentum] = data.sources(&graph).map(|term| graph.rewrite(&[term], on_grid)[0]);
    metric.extend([[curvature, graph.number(3.0 * k)], [scalar, graph.number(1.0)]]);
    seed.push([momentum, of_seed]);
    let rho = map.radius(graph.coordinate(Axis::V), |value| graph.constant(value), Term::exp);

    let mut errors = [[0.0; 3]; 2];
    for axis in Axis::ALL {
        let length = match axis {
            Axis::V if is_core => reach / rho.derivative(Axis::V),
            Axis::V => rho / rho.derivative(Axis::V),
            _ => graph.number(1.0),
        };
        let [of_metric, of_seed] =
            [&metric, &seed].map(|terms| misses(&Subject { terms, length }, &points, grid, axis, |_, _| ()));
        for ((&point, of_metric), of_seed) in points.iter().zip(of_metric).zip(of_seed) {
            let ([value, second, _], x) = (of_seed.errors, map.point(point));
            let depth = (1.0 - dot(x, x) / (radius * radius)).max(0.0);
            let found = [
                of_metric.errors[0] + value * amplitude,
                of_metric.in_weyl(depth) / amplitude + value + (value * second).sqrt(),
            ];
            errors
                .iter_mut()
                .zip(found)
                .for_each(|(errors, error)| errors[axis as usize] = error.max(errors[axis as usize]));
        }
    }
    grid.comm.all_max_each(errors.as_flattened_mut());
    errors
}
