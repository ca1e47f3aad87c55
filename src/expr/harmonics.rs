//! Real spherical harmonics, as terms in a ball's position.

use super::graph::Term;
use crate::real::Dd;

/// The largest l of `Y(l, m)`.
pub const MOST_DEGREE: usize = 64;

/// l and m, if they are whole numbers with |m| ≤ l ≤ [`MOST_DEGREE`].
pub fn mode(l: Dd, m: Dd) -> Option<(usize, i32)> {
    let is_whole = |x: Dd| (x.hi - x.hi.round()).abs() < 1e-13;
    let (degree, order) = (l.hi.round(), m.hi.round());
    (is_whole(l) && is_whole(m) && order.abs() <= degree && degree <= MOST_DEGREE as f64)
        .then_some((degree as usize, order as i32))
}

/// The polynomial rˡ Y_lm. The real harmonics are orthonormal, have cos mφ for m ≥ 0 and sin |m|φ for
/// m < 0, and lack the phase of Condon and Shortley: for l = 1 they go as y, z and x.
pub fn solid_harmonic<'g>(l: usize, m: i32, [x, y, z]: [Term<'g>; 3]) -> Term<'g> {
    let (graph, order) = (x.graph, m.unsigned_abs() as usize);
    let root = |above: usize, below: usize| (graph.number(above as f64) / below as f64).sqrt();
    let (mut cosine, mut sine) = (graph.number(1.0), graph.number(0.0));
    let mut norm = (if m == 0 { 0.25 } else { 0.5 } / graph.constant(Dd::PI)).sqrt();
    for k in 1..=order {
        (cosine, sine) = (x * cosine - y * sine, x * sine + y * cosine);
        norm = norm * root(2 * k + 1, 2 * k);
    }
    // The recurrence of the normalised associated Legendre functions.
    let weight = |k: usize| root(k * k - order * order, 4 * k * k - 1);
    let (mut legendre, mut before) = (norm, graph.number(0.0));
    for k in order + 1..=l {
        let earlier = if k > order + 1 { weight(k - 1) * before * (x * x + y * y + z * z) } else { before };
        (legendre, before) = ((z * legendre - earlier) / weight(k), legendre);
    }
    legendre * if m < 0 { sine } else { cosine }
}

/// What `Y(l, m)` means. It is not a number unless the two are a [`mode`].
pub(super) fn harmonic<'g>(l: Term<'g>, m: Term<'g>) -> Term<'g> {
    let graph = l.graph;
    let Some((l, m)) = l.value().zip(m.value()).and_then(|(l, m)| mode(l, m)) else {
        return graph.number(f64::NAN);
    };
    let inverse = 1.0 / graph.radius();
    solid_harmonic(l, m, [0, 1, 2].map(|index| graph.position(index) * inverse))
}

#[cfg(test)]
mod tests {
    use crate::expr::{Expression, Graph, Node, evaluate};
    use crate::real::Dd;
    use crate::spectral::Axis;

    /// In each octant, and on the negative x axis.
    fn assert_same(text: &str, expected: &str) {
        let graph = Graph::default();
        let meaning = |name: &str| match "xyz".find(name) {
            Some(index) => graph.position(index),
            None if name == "r" => graph.radius(),
            None => graph.constant(Dd::PI),
        };
        let miss = Expression::parse(&format!("{text} - ({expected})")).unwrap().build(&graph, meaning);
        let placed =
            |leaf| if let Node::Position(a) = leaf { Some(graph.coordinate(Axis::ALL[a])) } else { None };
        let [x, y, z] = [(0, 0.7, -1.0), (1, 0.4, 0.0), (2, 1.1, 0.0)].map(|(bit, size, last)| {
            let corners = (0..8).map(|n| if n >> bit & 1 == 0 { size } else { -size });
            Vec::from_iter(corners.chain([last]).map(Dd::new))
        });
        let misses = evaluate(&graph, &[graph.rewrite(&[miss], placed)[0].id], [&x, &y, &z]).remove(0);
        assert!(misses.iter().all(|miss| miss.hi.abs() < 1e-27), "{text} is off by {misses:?}");
    }

    #[test]
    fn harmonics_match_their_tables_and_the_addition_theorem() {
        assert_same("Y(0, 0)", "1/sqrt(4*pi)");
        assert_same("Y(1, -1) + 2*Y(1, 0) + 3*Y(1, 1)", "sqrt(3/(4*pi))*(y + 2*z + 3*x)/r");
        assert_same("Y(2, -2)", "sqrt(15/pi)/2*x*y/r^2");
        assert_same("Y(3, 1)", "sqrt(21/(2*pi))/4*x*(5*z^2 - r^2)/r^3");
        assert_same("Y(4, -3)", "3/4*sqrt(35/(2*pi))*(3*x^2 - y^2)*y*z/r^4");
        let squares: Vec<String> = (-20..=20).map(|m| format!("Y(20, {m})^2")).collect();
        assert_same(&squares.join(" + "), "41/(4*pi)");
        assert_same("diff(Y(8, 5), x, x) + diff(Y(8, 5), y, y) + diff(Y(8, 5), z, z)", "-72*Y(8, 5)/r^2");
    }

    #[test]
    fn the_derivative_by_r_is_at_fixed_angles() {
        assert_same("diff(sin(r)*x*y, r)", "(cos(r) + 2*sin(r)/r)*x*y");
        assert_same("diff(r^5*Y(3, -2), r, r)", "20*r^3*Y(3, -2)");
        assert_same("diff(x*r, x, r)", "1 + x^2/r^2");
    }

    #[test]
    fn atan2_is_the_angle_in_every_quadrant() {
        assert_same("cos(atan2(y, x)) + 2*sin(atan2(y, x))", "(x + 2*y)/sqrt(x^2 + y^2)");
        assert_same("diff(atan2(y, x), y)", "x/(x^2 + y^2)");
        assert_same("atan2(0, -1) + atan2(-1, -1)", "pi/4");
        assert_same("atan2(-2, 0)", "-pi/2");
    }
}
