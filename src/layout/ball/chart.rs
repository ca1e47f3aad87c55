//! The map of a patch, as terms.

use crate::atlas::Map;
use crate::expr::{Graph, Term};
use crate::geometry::Vector;
use crate::geometry::chart::Chart;
use crate::spectral::Axis;

/// The position in the grid's coordinates, and the chart of those.
pub fn mapped<'g>(map: &Map, graph: &'g Graph) -> (Vector<'g>, Chart<'g>) {
    let lift = |value| graph.constant(value);
    let angles = [Axis::U, Axis::W].map(|axis| graph.coordinate(axis).sin_cos());
    let radius = map.radius(graph.coordinate(Axis::V), lift, Term::exp);
    let (position, divisor) = map.image(radius, angles, lift);
    let (gradients, squares) = map.gradients([radius, radius.derivative(Axis::V)], angles, lift);
    (position, Chart::orthogonal(gradients, divisor, squares))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::atlas::{Ball, Boundary, Sphere};
    use crate::expr::evaluate;
    use crate::geometry::dot;
    use crate::real::Dd;

    #[test]
    fn a_polynomial_in_the_mapped_position_has_its_own_derivatives() {
        let hole = |center: [f64; 3], radius: f64| {
            (Sphere { center: center.map(Dd::new), radius: Dd::new(radius) }, Boundary::Minimal)
        };
        let (scri, pair) = (Dd::new(9.0), [hole([2.0, 0.5, -1.0], 0.3), hole([-2.0, 1.0, 0.5], 0.2)]);
        let balls = [0, 1, 2].map(|count| Ball::arrange(scri, &pair[..count], None).unwrap());
        for subdomain in balls.iter().flat_map(|ball| &ball.patches) {
            let graph = Graph::default();
            let (x, chart) = mapped(&subdomain.map, &graph);
            // z is the position as a variable, so both ways of depending on it meet.
            let f = dot(x, x) * graph.position(2);
            let [u, v, w] = [0.9, 0.4, 2.2].map(|value| [Dd::new(value)]);
            let misses = [
                chart.partial(f, 0) - 2.0 * x[0] * x[2],
                chart.second(f, 0, 0) - 2.0 * x[2],
                chart.second(f, 0, 1),
                chart.second(f, 1, 2) - 2.0 * x[1],
                chart.second(f, 2, 2) - 6.0 * x[2],
                chart.partial(chart.second(f, 0, 0), 2) - 2.0,
                chart.flat_laplacian(f) - 10.0 * x[2],
            ];
            let placed = |leaf| if let crate::expr::Node::Position(a) = leaf { Some(x[a]) } else { None };
            let ids: Vec<_> = graph.rewrite(&misses, placed).iter().map(|term| term.id).collect();
            for (number, miss) in evaluate(&graph, &ids, [&u, &v, &w]).iter().enumerate() {
                assert!(
                    miss[0].hi.abs() < 1e-26,
                    "{number} is off by {:e} in {:?}",
                    miss[0].hi,
                    subdomain.map
                );
            }
        }
    }
}
