//! Products of vectors, and changes of coordinates, for terms in the position.

use crate::expr::{Graph, Node, Term};
use crate::geometry::{Symmetric, Vector};

pub fn position(graph: &Graph) -> Vector<'_> {
    [0, 1, 2].map(|a| graph.position(a))
}

pub fn gradient(f: Term<'_>) -> Vector<'_> {
    position(f.graph).map(|x| f.derivative_by(x))
}

pub fn flat(graph: &Graph) -> Symmetric<'_> {
    Symmetric::from_fn(|a, b| graph.number(f64::from(a == b)))
}

/// x⊗x.
pub fn square(x: Vector<'_>) -> Symmetric<'_> {
    Symmetric::from_fn(|a, b| x[a] * x[b])
}

/// x⊗y + y⊗x.
pub fn both_ways<'g>(x: Vector<'g>, y: Vector<'g>) -> Symmetric<'g> {
    Symmetric::from_fn(|a, b| x[a] * y[b] + y[a] * x[b])
}

/// The terms with `point` for the position.
pub fn at<'g, const N: usize>(terms: [Term<'g>; N], point: Vector<'g>) -> [Term<'g>; N] {
    let moved = point[0].graph.rewrite(&terms, |leaf| match leaf {
        Node::Position(a) => Some(point[a]),
        _ => None,
    });
    std::array::from_fn(|n| moved[n])
}

/// t(e_a, e_b), for the vectors e_a = ∂_a + `along` `rates`_a.
pub fn on_tilted<'g>(t: Symmetric<'g>, along: Vector<'g>, rates: Vector<'g>) -> Symmetric<'g> {
    let (mixed, half) = (t.apply(along), 0.5 * t.form(along, along));
    t + both_ways([0, 1, 2].map(|a| mixed[a] + half * rates[a]), rates)
}
