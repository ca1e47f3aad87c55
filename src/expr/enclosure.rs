//! Bounds every node of some terms over a cell, and tells which nodes could hide something in it.
//!
//! A plain enclosure of a term is far too wide wherever its parts cancel. So each nonlinear node is
//! judged alone, by how far its argument ranges over the cell and how much the terms can feel it.

use super::graph::{Binary, Node, Term, Unary};
use super::interval::{Interval, product};
use super::tabulated::Tabulated;
use crate::spectral::Axes;
use std::collections::HashMap;
use std::sync::Arc;

/// exp, tanh and their like hide nothing while their argument spans no more than this,
const TAME_SPAN: f64 = 2.0;
/// and roots, logarithms, quotients and powers while theirs changes by no more than this factor.
const TAME_RATIO: f64 = 4.0;
/// A lower power cannot make a narrow peak.
const HIGH_POWER: u32 = 32;

/// The ranges of u, v and w.
pub type Cell = [[f64; 2]; 3];

#[derive(Clone, Copy, Default)]
struct Bounds {
    centre: f64,
    range: Interval,
    gradient: [Interval; 3],
    /// The derivatives by the node's operands: their largest sizes, and their values at the centre.
    partials: [[f64; 2]; 2],
    /// The derivative of the terms by the node, in the same two forms.
    weight: [f64; 2],
}

/// A nonlinear node over a cell.
#[derive(Clone, Copy)]
pub struct Finding {
    /// Whether its value at the centre stands for the whole cell.
    pub is_tame: bool,
    /// At most this fraction of the terms comes from its change over the cell.
    pub influence: f64,
    /// About this fraction comes from it at the centre.
    pub presence: f64,
    /// Whether it is a sign, and negative at the centre.
    pub is_negative: bool,
    /// The axes along which its argument changes most.
    pub axes: Axes,
}

pub struct Enclosure {
    /// Operands are numbered within this list.
    nodes: Vec<Node>,
    /// The nonlinear nodes, each with its argument.
    suspects: Vec<[usize; 2]>,
    /// Each term, and 1 over its size.
    outputs: Vec<(usize, f64)>,
    bounds: Vec<Bounds>,
    tabulated: Vec<Arc<Tabulated>>,
}

impl Enclosure {
    /// The terms may hold the grid's coordinates and no other leaf.
    pub fn new(terms: &[Term<'_>], whole: &Cell) -> Self {
        let graph = terms[0].graph;
        let ids = graph.reached(terms, |_| true);
        let place: HashMap<usize, usize> = ids.iter().enumerate().map(|(place, &id)| (id, place)).collect();
        let nodes: Vec<Node> = (ids.iter())
            .map(|&id| match graph.term(id).node() {
                Node::Unary(operation, a) => Node::Unary(operation, place[&a]),
                Node::Binary(operation, a, b) => Node::Binary(operation, place[&a], place[&b]),
                leaf => leaf,
            })
            .collect();
        let (suspects, bounds) = (suspects(&nodes), vec![Bounds::default(); nodes.len()]);
        let tabulated = graph.tabulated.borrow().clone();
        let mut this = Self { nodes, suspects, outputs: Vec::new(), bounds, tabulated };
        this.forwards(whole);
        for output in terms.iter().map(|term| place[&term.id]) {
            let size = this.bounds[output].centre.abs();
            this.outputs.push((output, if size.is_finite() && size > 1e-12 { size.recip() } else { 1.0 }));
        }
        this
    }

    /// The work for one cell.
    pub fn cost(&self) -> usize {
        self.nodes.len()
    }

    /// A finding for each nonlinear node, always in the same order.
    pub fn examine(&mut self, cell: &Cell) -> Vec<Finding> {
        self.forwards(cell);
        self.backwards();
        self.suspects.iter().map(|&suspect| self.finding(suspect, cell)).collect()
    }

    fn forwards(&mut self, cell: &Cell) {
        for (index, &node) in self.nodes.iter().enumerate() {
            let mut own = match node {
                Node::Unary(Unary::Tabulated(number), a) => {
                    tabulated(&self.tabulated[number], &self.bounds[a])
                }
                Node::Unary(operation, a) => unary(operation, &self.bounds[a]),
                Node::Binary(operation, a, b) => binary(operation, &self.bounds[a], &self.bounds[b], a == b),
                leaf => of_leaf(leaf, cell),
            };
            // The mean value theorem gives a second bound, which survives cancellation.
            let reach: f64 = own.changes(cell).iter().sum::<f64>() / 2.0;
            if (own.centre + reach).is_finite() {
                own.range.low = own.range.low.max(own.centre - reach).min(own.centre);
                own.range.high = own.range.high.min(own.centre + reach).max(own.centre);
            }
            self.bounds[index] = own;
        }
    }

    fn backwards(&mut self) {
        self.outputs.iter().for_each(|&(output, scale)| self.bounds[output].weight = [scale; 2]);
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let Bounds { weight, partials, .. } = self.bounds[index];
            for (operand, partial) in node.operands().zip(partials) {
                (0..2).for_each(|form| {
                    self.bounds[operand].weight[form] += product(weight[form], partial[form])
                });
            }
        }
    }

    fn finding(&self, [index, argument]: [usize; 2], cell: &Cell) -> Finding {
        let (own, x) = (&self.bounds[index], self.bounds[argument].range);
        let is_sign = matches!(self.nodes[index], Node::Unary(Unary::Sign, _));
        let is_tame = match self.nodes[index] {
            _ if is_sign => own.range.width() == 0.0,
            Node::Unary(Unary::Exp | Unary::Tanh | Unary::Sech | Unary::Erf, _) => x.width() <= TAME_SPAN,
            Node::Unary(Unary::Atan | Unary::Asinh, _) => x.width() <= TAME_SPAN * x.least().max(1.0),
            Node::Unary(Unary::Tabulated(number), _) => self.tabulated[number].is_tame([x.low, x.high]),
            _ => x.most() <= TAME_RATIO * x.least(),
        };
        let changes = self.bounds[argument].changes(cell);
        let largest = changes.into_iter().fold(0.0, f64::max);
        Finding {
            is_tame,
            influence: product(own.weight[0], own.range.width()),
            presence: product(own.weight[1], if is_sign { 1.0 } else { own.range.width() }),
            is_negative: is_sign && own.centre < 0.0,
            axes: changes.map(|change| change > 0.0 && change >= largest / 2.0),
        }
    }
}

impl Bounds {
    /// How far the node can change along each axis of the cell.
    fn changes(&self, cell: &Cell) -> [f64; 3] {
        [0, 1, 2].map(|a| product(self.gradient[a].most(), cell[a][1] - cell[a][0]))
    }
}

/// Sines and cosines are not among them: a wave shows at any point.
fn suspects(nodes: &[Node]) -> Vec<[usize; 2]> {
    let (mut powers, mut suspects) = (vec![1_u32; nodes.len()], Vec::new());
    for (index, &node) in nodes.iter().enumerate() {
        if let Node::Binary(Binary::Mul, a, b) = node {
            powers[index] = powers[a].saturating_add(powers[b]);
        }
        match node {
            Node::Unary(Unary::Neg | Unary::Sin | Unary::Cos, _) => {}
            Node::Unary(_, argument) | Node::Binary(Binary::Div, _, argument) => {
                suspects.push([index, argument])
            }
            Node::Binary(Binary::Mul, a, b) if a == b && powers[index] >= HIGH_POWER => {
                suspects.push([index, a])
            }
            _ => {}
        }
    }
    suspects
}

fn of_leaf(leaf: Node, cell: &Cell) -> Bounds {
    match leaf {
        Node::Constant([leading, _]) => {
            let centre = f64::from_bits(leading);
            Bounds { centre, range: Interval::point(centre), ..Bounds::default() }
        }
        Node::Coordinate(axis) => {
            let [low, high] = cell[axis as usize];
            let gradient = [0, 1, 2].map(|a| Interval::point(if a == axis as usize { 1.0 } else { 0.0 }));
            Bounds {
                centre: (low + high) / 2.0,
                range: Interval::new(low, high),
                gradient,
                ..Bounds::default()
            }
        }
        _ => unreachable!("inputs and positions have no bounds"),
    }
}

fn unary(operation: Unary, x: &Bounds) -> Bounds {
    let (range, point) = (x.range.image(operation), Interval::point(x.centre));
    let (slope, centre) = (x.range.slope(operation, range), point.image(operation));
    Bounds {
        centre: centre.low,
        range,
        gradient: x.gradient.map(|d| slope * d),
        partials: [[slope.most(), point.slope(operation, centre).low], [0.0; 2]],
        weight: [0.0; 2],
    }
}

fn tabulated(function: &Tabulated, x: &Bounds) -> Bounds {
    let both = [function, function.slope()];
    let [range, slope] = both.map(|f| f.image([x.range.low, x.range.high])).map(|[a, b]| Interval::new(a, b));
    let [centre, central_slope] = both.map(|f| f.function.at(x.centre));
    Bounds {
        centre,
        range,
        gradient: x.gradient.map(|d| slope * d),
        partials: [[slope.most(), central_slope], [0.0; 2]],
        weight: [0.0; 2],
    }
}

fn binary(operation: Binary, x: &Bounds, y: &Bounds, is_same: bool) -> Bounds {
    let constant = |value: f64| (Interval::point(value), value);
    let (centre, range, partials) = match operation {
        Binary::Add => (x.centre + y.centre, x.range + y.range, [constant(1.0); 2]),
        Binary::Sub => (x.centre - y.centre, x.range - y.range, [constant(1.0), constant(-1.0)]),
        Binary::Mul => {
            let range = if is_same { x.range.square() } else { x.range * y.range };
            (x.centre * y.centre, range, [(y.range, y.centre), (x.range, x.centre)])
        }
        Binary::Div => {
            let (centre, inverse) = (x.centre / y.centre, y.range.reciprocal());
            let range = x.range * inverse;
            (centre, range, [(inverse, y.centre.recip()), (-(range * inverse), -centre / y.centre)])
        }
        Binary::ZeroWith => (y.centre, y.range, [constant(0.0), constant(1.0)]),
    };
    Bounds {
        centre,
        range,
        gradient: [0, 1, 2].map(|a| partials[0].0 * x.gradient[a] + partials[1].0 * y.gradient[a]),
        partials: partials.map(|(range, centre)| [range.most(), centre]),
        weight: [0.0; 2],
    }
}
