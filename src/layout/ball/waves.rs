//! The waves of a problem in its own empty slice, and what they do not go with.

use crate::atlas::Boundary;
use crate::error::Result;
use crate::expr::{Graph, Node, Term, evaluate};
use crate::physics::waves::{Background, Waves};
use crate::problem::{BallInput, Problem};
use crate::real::{Dd, max_abs};
use crate::spectral::Axis;

/// Vectors on no axis, each with its length.
const RAYS: [([f64; 3], f64); 3] =
    [([2.0, 3.0, 6.0], 7.0), ([-8.0, 1.0, 4.0], 9.0), ([6.0, -2.0, -9.0], 11.0)];
const RADII: usize = 200;

pub fn waves(problem: &Problem, input: &BallInput) -> Result<Waves> {
    let Some(first) = input.waves.first() else { return Ok(Waves::default()) };
    let refuse = |what: &str, help: &str| Err(first.error("", &format!("it does not go with {what}"), help));
    let graph = Graph::default();
    let [curvature, ..] = problem.sources(&graph, |_| graph.number(0.0));
    if problem.cosmological_constant().hi != 0.0 {
        return refuse("a `cosmological_constant`, with which scri is not null and has no strain", "");
    }
    if input.sandwich.is_some() {
        return refuse("the thin sandwich, which has a flat h and finds A itself", "leave out `equations`");
    }
    if input.holes.iter().any(|hole| hole.boundary == Some(Boundary::Scri)) {
        return refuse("a hole whose `boundary` is scri, which it would shear", "take another boundary");
    }
    let Some(curvature) = along_radius(curvature, input.radius) else {
        return refuse("a `mean_curvature` that depends on more than r", "");
    };
    let rough = |radius: f64| {
        first.error("", &format!("it needs a smooth K, unlike this one near r = {}", radius as f32), "")
    };
    Waves::new(problem, &input.waves, &Background::new(input.radius, curvature).map_err(rough)?)
}

/// As a term in v = r/`radius`, if it is the same along several rays.
fn along_radius(term: Term<'_>, radius: Dd) -> Option<Term<'_>> {
    let graph = term.graph;
    let rays = RAYS.map(|(direction, length)| {
        let unit = graph.coordinate(Axis::V) * graph.constant(radius) / length;
        graph.rewrite(
            &[term],
            |leaf| if let Node::Position(a) = leaf { Some(unit * direction[a]) } else { None },
        )[0]
    });
    let radii: Vec<f64> = (1..=RADII).map(|n| n as f64 / RADII as f64).collect();
    let values = evaluate(graph, &rays.map(|ray| ray.id), [&[], &radii, &[]]);
    let allowed = 1e-10 * max_abs(&values[0]);
    let is_same = |other: &Vec<f64>| other.iter().zip(&values[0]).all(|(a, b)| (a - b).abs() <= allowed);
    values.iter().all(is_same).then_some(rays[0])
}
