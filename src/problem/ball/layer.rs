//! `[layer]`: a K that is all but 0 in the middle of the ball, and rises to its value on scri.

use super::empty_slice;
use crate::atlas::vector::{dot, scaled};
use crate::atlas::{EmptySlice, Series};
use crate::error::Result;
use crate::expr::{Graph, Node, Term, evaluate};
use crate::problem::definitions::Definitions;
use crate::problem::report::Place;
use crate::real::Dd;
use crate::spectral::Axis;

/// The name of its definition.
pub const PROFILE: &str = "layer.profile";
/// Unit vectors on no axis, along which the profile must be the same.
const RAYS: [[f64; 3]; 3] =
    [[2.0 / 7.0, 3.0 / 7.0, 6.0 / 7.0], [-0.8, 0.36, 0.48], [1.0 / 9.0, -4.0 / 9.0, -8.0 / 9.0]];

#[derive(Clone, Debug)]
pub struct Layer {
    /// Of its profile, or of its header if it has the default one.
    pub place: Place,
    is_default: bool,
    radius: Dd,
    pub empty: EmptySlice,
    /// K over its value on scri.
    pub profile: Series,
}

impl Layer {
    /// The profile as a term in the position. By default it is 1 − (1 − (r/R)⁸)⁴.
    pub(crate) fn term<'g>(&self, definitions: &Definitions, graph: &'g Graph) -> Term<'g> {
        if !self.is_default {
            return definitions.build(graph, |_| graph.number(0.0))[PROFILE];
        }
        let x = [0, 1, 2].map(|a| graph.position(a));
        1.0 - (1.0 - (dot(x, x) * graph.constant(Dd::new(1.0) / (self.radius * self.radius))).powi(4)).powi(4)
    }

    pub(crate) fn new(definitions: &Definitions, header: Place, radius: Dd) -> Result<Self> {
        let is_default = !definitions.has(PROFILE);
        let place = if is_default { header } else { definitions.get(PROFILE).place.clone() };
        let mut layer =
            Self { place, is_default, radius, empty: EmptySlice::default(), profile: Series(vec![1.0]) };
        let graph = Graph::default();
        let in_coordinates =
            |leaf| if let Node::Position(a) = leaf { Some(graph.coordinate(Axis::ALL[a])) } else { None };
        let term = graph.rewrite(&[layer.term(definitions, &graph)], in_coordinates)[0];
        let along = |ray: [f64; 3], s: &[f64]| {
            let [x, y, z] =
                scaled(ray, radius.hi).map(|end| s.iter().map(|s| end * s.sqrt()).collect::<Vec<f64>>());
            evaluate(&graph, &[term.id], [&x, &y, &z]).remove(0)
        };

        let probes: Vec<f64> = (0..=40).map(|n| 1.0 - f64::from(n) / 40.0).collect();
        let [first, second, third] = RAYS.map(|ray| along(ray, &probes));
        let example = format!("such as \"1 - (1 - (r/{})^8)^4\"", radius.hi);
        let refuse = |fault: &str| {
            Err(layer
                .place
                .error(format!("`profile` {fault}"), Some(&format!("take a smooth one, {example}"))))
        };
        if !first.iter().all(|value| value.is_finite()) {
            return refuse("is not finite all over the ball");
        }
        if [second, third]
            .iter()
            .any(|other| other.iter().zip(&first).any(|(a, b)| (a - b).abs() > 1e-10 * b.abs().max(1.0)))
        {
            return refuse("must depend on r alone");
        }
        if (first[0] - 1.0).abs() > 1e-12 {
            return refuse(&format!("is K over its value on scri, so it must be 1 there, not {}", first[0]));
        }
        let Some(solved) = empty_slice::solve(|s| along(RAYS[0], s)) else {
            return refuse("is too steep, or not smooth, for its empty slice to be found");
        };
        (layer.empty, layer.profile) = solved;
        Ok(layer)
    }

    /// The K on scri for which the empty slice has Ω = 1 at the centre.
    pub fn unit_curvature(&self) -> f64 {
        6.0 / (self.radius.hi * self.empty.factor.value(0.0))
    }
}
