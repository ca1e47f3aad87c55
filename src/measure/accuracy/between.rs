//! Compares expressions with their interpolants, on lines of a grid through chosen points.

use crate::expr::{Id, Term, evaluate};
use crate::grid::Grid;
use crate::real::{Dd, Real, max_abs};
use crate::spectral::Axis;

/// The derivatives that are compared. E holds two of the metric, and three on scri.
const ORDERS: [usize; 3] = [0, 2, 3];

/// What the nodes of one axis miss near one point.
#[derive(Clone, Copy, Debug, Default)]
pub struct Miss {
    /// The largest errors of the interpolants of a term and of its second and third derivatives,
    /// over its scale and times those powers of the length.
    pub errors: [f64; 3],
}

impl Miss {
    /// The relative error of E that this stands for, where Ω has the fraction `depth` of its
    /// largest value: E is curvature over Ω, and on scri the derivative of curvature.
    pub fn in_weyl(self, depth: f64) -> f64 {
        let [value, second, third] = self.errors;
        value + second.max(third.min(second / depth.max(f64::MIN_POSITIVE)))
    }
}

/// Terms in the grid's three coordinates, with no other leaf.
pub struct Subject<'a, 'g> {
    /// Each with the scale that its error is measured against.
    pub terms: &'a [[Term<'g>; 2]],
    /// The coordinate length along the axis over which the solution changes by its own size.
    pub length: Term<'g>,
}

/// One [`Miss`] for each of `points`, along `axis` of `grid`, at the point itself and in the two
/// nearest gaps between nodes. Not collective. Lines on which a term is not finite count as right.
///
/// `bend` gets a point's number and the u, v and w of all places on its line, and may move those
/// to where the terms are to be evaluated. On a ball's patch, substitute the map and do nothing.
pub fn misses(
    subject: &Subject<'_, '_>,
    points: &[[f64; 3]],
    grid: &Grid,
    axis: Axis,
    bend: impl Fn(usize, &mut [Vec<Dd>; 3]),
) -> Vec<Miss> {
    if points.is_empty() {
        return Vec::new();
    }
    let cardinals = grid.cardinals(axis);
    let targets: Vec<[Dd; 3]> = points.iter().map(|point| cardinals.around(point[axis as usize])).collect();
    let (mut on_nodes, mut on_targets): ([Vec<Dd>; 3], [Vec<Dd>; 3]) = Default::default();
    for (number, (point, targets)) in points.iter().zip(&targets).enumerate() {
        let mut line = point.map(|x| vec![Dd::new(x); 3 + cardinals.nodes.len()]);
        line[axis as usize] = [&targets[..], &cardinals.nodes].concat();
        bend(number, &mut line);
        for (a, places) in line.iter().enumerate() {
            on_targets[a].extend(&places[..3]);
            on_nodes[a].extend(&places[3..]);
        }
    }
    let values = Values::new(subject, axis, &on_nodes, &on_targets);
    let miss = |number: usize| {
        let errors = (0..3).map(|k| values.errors(3 * number + k, &cardinals.weights(targets[number][k])));
        Miss { errors: errors.fold([0.0; 3], |most, next| [0, 1, 2].map(|n| f64::max(most[n], next[n]))) }
    };
    (0..points.len()).map(miss).collect()
}

/// Indexed [term × order][place].
struct Values {
    on_nodes: Vec<Vec<Dd>>,
    on_targets: Vec<Vec<Dd>>,
    /// On the targets in float64, which shows how many digits the expression loses there.
    rough: Vec<Vec<f64>>,
    /// What each error is multiplied by.
    factors: Vec<Vec<f64>>,
}

impl Values {
    fn new(subject: &Subject<'_, '_>, axis: Axis, nodes: &[Vec<Dd>; 3], targets: &[Vec<Dd>; 3]) -> Self {
        let graph = subject.length.graph;
        let mut terms = subject.terms.to_vec();
        terms.retain(|[term, _]| term.axes().contains(&true));
        terms.sort_by_key(|pair| pair.map(|term| term.id));
        terms.dedup_by_key(|pair| pair.map(|term| term.id));
        let (compared, factors): (Vec<Id>, Vec<Id>) = (terms.iter())
            .flat_map(|&[term, scale]| {
                ORDERS.map(|order| {
                    let derivative = (0..order).fold(term, |term, _| term.derivative(axis));
                    (derivative.id, (subject.length.powi(order as i32) / scale).id)
                })
            })
            .unzip();
        let rounded = targets.each_ref().map(|places| places.iter().map(|x| x.hi).collect::<Vec<f64>>());
        let mut rough =
            evaluate(graph, &[&compared[..], &factors].concat(), rounded.each_ref().map(Vec::as_slice));
        let [on_nodes, on_targets] =
            [nodes, targets].map(|places| evaluate(graph, &compared, places.each_ref().map(Vec::as_slice)));
        Self { on_nodes, on_targets, factors: rough.split_off(compared.len()), rough }
    }

    /// At one target, which has the given weights for the nodes of its line.
    fn errors(&self, target: usize, weights: &[Dd]) -> [f64; 3] {
        let mut errors = [0.0_f64; 3];
        for (index, values) in self.on_nodes.iter().enumerate() {
            let (line, exact) =
                (&values[target / 3 * weights.len()..][..weights.len()], self.on_targets[index][target]);
            let defect = line.iter().zip(weights).fold(-exact, |sum, (&value, &weight)| sum + value * weight);
            let noise =
                1e4 * Dd::EPSILON * max_abs(line) + 1e-13 * (exact.hi - self.rough[index][target]).abs();
            let error = (defect.hi.abs() - noise) * self.factors[index][target].abs();
            if error.is_finite() {
                errors[index % 3] = errors[index % 3].max(error);
            }
        }
        errors
    }
}
