//! Newton's method for a few small fields on half a meridian plane, with a dense Jacobian.
//!
//! The coordinates u and v of the graph are x in [0, 1] and θ. A field is a series in T_i(2x − 1) cos 2jθ.

use crate::expr::{Graph, Id, Node, Source, Tape, Term, evaluate};
use crate::spectral::Axis;
use nalgebra::{DMatrix, DVector};
use std::ops::Range;

const MOST_ITERATIONS: usize = 8;

/// The i and the j of a field.
pub type Modes = (usize, Range<usize>);

/// Chebyshev's polynomials of degree below `count`.
pub fn chebyshev(x: Term<'_>, count: usize) -> Vec<Term<'_>> {
    let mut terms = vec![x.graph.number(1.0), x];
    for i in 2..count {
        terms.push(2.0 * x * terms[i - 1] - terms[i - 2]);
    }
    terms.truncate(count);
    terms
}

/// Points (x, θ), with what the coefficients of all fields contribute to each derivative there.
pub struct Points {
    coordinates: [Vec<f64>; 2],
    /// For each field, the place of its first coefficient, and a matrix for each of [`ORDERS`].
    bases: Vec<(usize, [DMatrix<f64>; 6])>,
}

const ORDERS: [[u8; 3]; 6] = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [2, 0, 0], [1, 1, 0], [0, 2, 0]];

impl Points {
    /// Each x with each θ, which runs fastest.
    pub fn new(fields: &[Modes], xs: &[f64], thetas: &[f64]) -> Self {
        let graph = Graph::default();
        let degree = fields.iter().map(|field| field.0).max().unwrap_or(0);
        let mut terms = chebyshev(2.0 * graph.coordinate(Axis::U) - 1.0, degree);
        for n in 0..2 * degree {
            terms.push(terms[n].derivative(Axis::U));
        }
        let radial = evaluate(&graph, &terms.iter().map(|term| term.id).collect::<Vec<Id>>(), [xs; 3]);
        let angular = |j: usize, order: u8, theta: f64| {
            let (rate, (sin, cos)) = (2.0 * j as f64, (2.0 * j as f64 * theta).sin_cos());
            [cos, -rate * sin, -rate * rate * cos][usize::from(order)]
        };
        let (mut bases, mut first, count) = (Vec::new(), 0, xs.len() * thetas.len());
        for (is, js) in fields {
            let basis = ORDERS.map(|[along, across, _]| {
                DMatrix::from_fn(count, is * js.len(), |point, mode| {
                    radial[usize::from(along) * degree + mode / js.len()][point / thetas.len()]
                        * angular(js.start + mode % js.len(), across, thetas[point % thetas.len()])
                })
            });
            bases.push((first, basis));
            first += is * js.len();
        }
        let x = xs.iter().flat_map(|&x| thetas.iter().map(move |_| x)).collect();
        Self { coordinates: [x, thetas.repeat(xs.len())], bases }
    }

    /// The place of the first coefficient and the matrix of a leaf that is a derivative of a field.
    fn basis(&self, leaf: Term<'_>) -> Option<(usize, &DMatrix<f64>)> {
        let Node::Input { field, orders, .. } = leaf.node() else { return None };
        let (first, basis) = &self.bases[field];
        let order = ORDERS.iter().position(|&own| own == orders).expect("a second derivative at most");
        Some((*first, &basis[order]))
    }

    fn run(&self, graph: &Graph, tape: &Tape<f64>, outputs: usize, coefficients: &[f64]) -> Vec<Vec<f64>> {
        let values_of = |&id: &Id| match self.basis(graph.term(id)) {
            Some((first, basis)) => {
                (basis * DVector::from_column_slice(&coefficients[first..][..basis.ncols()])).data.into()
            }
            None => self.coordinates[usize::from(graph.term(id).node() == Node::Coordinate(Axis::V))].clone(),
        };
        let (leaves, count) = (Vec::from_iter(tape.leaves.iter().map(values_of)), self.coordinates[0].len());
        let sources = Vec::from_iter(leaves.iter().map(|values: &Vec<f64>| Source::Points(values)));
        let mut values = vec![vec![0.0; count]; outputs];
        tape.run(1, count, &sources, &mut Vec::from_iter(values.iter_mut().map(|row| &mut row[..])));
        values
    }

    pub fn evaluate(&self, terms: &[Term<'_>], coefficients: &[f64]) -> Vec<Vec<f64>> {
        self.run(terms[0].graph, &compile(terms), terms.len(), coefficients)
    }
}

fn compile(terms: &[Term<'_>]) -> Tape<f64> {
    Tape::compile(terms[0].graph, &Vec::from_iter(terms.iter().map(|term| term.id)), |_| false)
}

/// Residuals that are to vanish, each on a range of the points. There must be as many values as coefficients.
pub struct System<'g> {
    graph: &'g Graph,
    points: &'g Points,
    ranges: Vec<Range<usize>>,
    /// The derivatives of fields that the residuals hold.
    leaves: Vec<Term<'g>>,
    /// Each residual, and then its slopes by them.
    tape: Tape<f64>,
}

impl<'g> System<'g> {
    pub fn new(points: &'g Points, equations: &[(Term<'g>, Range<usize>)]) -> Self {
        let (residuals, ranges): (Vec<Term<'g>>, _) = equations.iter().cloned().unzip();
        let graph = residuals[0].graph;
        let mut leaves = graph.leaves(&residuals);
        leaves.retain(|leaf| leaf.has_input());
        let mut terms = Vec::new();
        for residual in residuals {
            terms.push(residual);
            terms.extend(leaves.iter().map(|&leaf| residual.derivative_by(leaf)));
        }
        Self { graph, points, ranges, leaves, tape: compile(&terms) }
    }

    /// It ends with a step below `tolerance`, and gives nothing if it diverges.
    pub fn solve(&self, mut coefficients: Vec<f64>, tolerance: f64) -> Option<Vec<f64>> {
        let (size, stride) = (coefficients.len(), self.leaves.len() + 1);
        for _ in 0..MOST_ITERATIONS {
            let values = self.points.run(self.graph, &self.tape, stride * self.ranges.len(), &coefficients);
            let rows = (values.chunks(stride).zip(&self.ranges))
                .flat_map(|(values, range)| range.clone().map(move |point| (values, point)));
            let (mut jacobian, mut residual) = (DMatrix::zeros(size, size), DVector::zeros(size));
            for (row, (values, point)) in rows.enumerate() {
                residual[row] = values[0][point];
                for (&leaf, slopes) in self.leaves.iter().zip(&values[1..]) {
                    let (first, basis) = self.points.basis(leaf)?;
                    for mode in 0..basis.ncols() {
                        jacobian[(row, first + mode)] += slopes[point] * basis[(point, mode)];
                    }
                }
            }
            if !residual.iter().all(|x: &f64| x.is_finite()) {
                return None;
            }
            let step = jacobian.lu().solve(&residual)?;
            coefficients.iter_mut().zip(step.iter()).for_each(|(coefficient, step)| *coefficient -= step);
            if step.iter().all(|x| x.abs() < tolerance) {
                return Some(coefficients);
            }
        }
        None
    }
}
