//! The map of a patch, as terms.

use crate::atlas::Map;
use crate::atlas::vector::{dot, scaled, sum};
use crate::expr::{Graph, Term};
use crate::geometry::Vector;
use crate::spectral::Axis;

/// The position in the grid's coordinates, and the gradients of those.
pub fn mapped<'g>(map: &Map, graph: &'g Graph) -> (Vector<'g>, [Vector<'g>; 3]) {
    let lift = |value| graph.constant(value);
    let angles @ [(sin_u, cos_u), (sin_w, cos_w)] =
        [Axis::U, Axis::W].map(|axis| graph.coordinate(axis).sin_cos());
    let radius = map.radius(graph.coordinate(Axis::V), lift, Term::exp);
    let [first, second, axis] = map.frame.map(|direction| direction.map(lift));
    let mix = |a: Vector<'g>, p: Term<'g>, b: Vector<'g>, q: Term<'g>| sum(scaled(a, p), scaled(b, q));
    let outward = mix(first, cos_w, second, sin_w);
    let by_xi = if map.oval.is_some() {
        let [of_u, of_log, of_w] = map.gradients_by_xi(radius, angles, lift);
        [of_u, scaled(of_log, radius / radius.derivative(Axis::V)), of_w]
    } else {
        // Each factor depends on one coordinate, which makes these cheaper.
        [
            scaled(mix(outward, cos_u, axis, -sin_u), 1.0 / radius),
            scaled(mix(outward, sin_u, axis, cos_u), 1.0 / radius.derivative(Axis::V)),
            scaled(mix(first, -sin_w / sin_u, second, cos_w / sin_u), 1.0 / radius),
        ]
    };
    let xi = map.preimage([0, 1, 2].map(|index| graph.position(index)), lift);
    let chained = |gradient: Vector<'g>| {
        [0, 1, 2].map(|a| dot(gradient, xi.map(|xi| xi.derivative_by(graph.position(a)))))
    };
    (map.image(radius, angles, lift).0, by_xi.map(chained))
}
