//! Exact differentiation and substitution. Neither recurses, so no chain is too long for the stack.

use super::graph::{Binary, Graph, Id, Node, Term, Unary, Variable};
use crate::real::special::ERF_SLOPE;
use crate::spectral::Axis;
use foldhash::{HashMap, HashSet};

/// More than the largest problem file has without `diff`, each use of which can triple the count.
const MOST_NODES: usize = 2_000_000;

impl Graph {
    /// Whether `diff` has stopped adding to the graph.
    pub fn is_full(&self) -> bool {
        self.size() > MOST_NODES
    }

    /// The nodes of `roots`, operands first, as far as they are `wanted`.
    pub(super) fn reached(&self, roots: &[Term<'_>], wanted: impl Fn(Term<'_>) -> bool) -> Vec<Id> {
        let (mut found, mut pending) =
            (HashSet::default(), roots.iter().map(|root| root.id).collect::<Vec<_>>());
        while let Some(id) = pending.pop() {
            if wanted(self.term(id)) && found.insert(id) {
                pending.extend(self.term(id).node().operands());
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }

    /// The coordinates, positions and inputs that `terms` hold.
    pub fn leaves(&self, terms: &[Term<'_>]) -> Vec<Term<'_>> {
        let nodes = self.reached(terms, |term| term.value().is_none()).into_iter().map(|id| self.term(id));
        nodes.filter(|term| term.node().operands().next().is_none()).collect()
    }

    /// `terms` with each leaf replaced for which `replacement` gives a term.
    pub fn rewrite<'g>(
        &'g self,
        terms: &[Term<'g>],
        replacement: impl Fn(Node) -> Option<Term<'g>>,
    ) -> Vec<Term<'g>> {
        self.rewrite_from(HashMap::default(), terms, replacement)
    }

    /// The same, where some nodes of any kind are `changed` already.
    fn rewrite_from<'g>(
        &'g self,
        mut changed: HashMap<Id, Term<'g>>,
        terms: &[Term<'g>],
        replacement: impl Fn(Node) -> Option<Term<'g>>,
    ) -> Vec<Term<'g>> {
        for id in self.reached(terms, |term| !changed.contains_key(&term.id)) {
            let (node, new) =
                (self.term(id).node(), |id: Id| changed.get(&id).copied().unwrap_or(self.term(id)));
            let term = match node {
                Node::Unary(..) | Node::Binary(..)
                    if !node.operands().any(|id| changed.contains_key(&id)) =>
                {
                    None
                }
                Node::Unary(operation, a) => Some(new(a).unary(operation)),
                Node::Binary(operation, a, b) => Some(new(a).binary(operation, new(b))),
                _ => replacement(node),
            };
            changed.extend(term.map(|term| (id, term)));
        }
        terms.iter().map(|&term| changed.get(&term.id).copied().unwrap_or(term)).collect()
    }
}

impl<'g> Term<'g> {
    /// The partial derivative along `axis`.
    pub fn derivative(self, axis: Axis) -> Self {
        self.differentiate(Variable::Axis(axis))
    }

    /// The derivative by one of the term's [leaves](Graph::leaves), with the others fixed.
    pub fn derivative_by(self, leaf: Self) -> Self {
        self.differentiate(Variable::Leaf(leaf.id))
    }

    /// The whole derivative by a position, along which the grid's coordinates change at these `rates`.
    pub fn along(self, position: usize, rates: [Self; 3]) -> Self {
        self.differentiate(Variable::Cartesian(position, rates.map(|rate| rate.id)))
    }

    /// Gives [`Self::along`] a shorter form of its result for this term.
    pub fn declare_along(self, position: usize, rates: [Self; 3], slope: Self) {
        let (term, slope) = self.negated().map_or((self, slope), |inner| (inner, -slope));
        if term.value().is_none() {
            let variable = Variable::Cartesian(position, rates.map(|rate| rate.id));
            self.graph.derivatives.borrow_mut().insert((term.id, variable), slope.id);
        }
    }

    /// What `diff` means: the derivative by a [coordinate](Term::is_coordinate). It is not a number
    /// for any other variable, and once the graph [is full](Graph::is_full).
    pub(super) fn diff(self, variable: Self) -> Self {
        match variable.node() {
            _ if self.graph.is_full() => self.graph.number(f64::NAN),
            Node::Coordinate(axis) => self.derivative(axis),
            Node::Position(_) => self.derivative_by(variable),
            _ if variable.is_coordinate() => self.radial_derivative(),
            _ => self.graph.number(f64::NAN),
        }
    }

    /// ∂/∂r at fixed angles. That of a term in r alone is again in r alone.
    fn radial_derivative(self) -> Self {
        let (graph, r) = (self.graph, self.graph.coordinate(Axis::V));
        let f = self.replace(graph.radius(), r);
        let [x, y, z] = [0, 1, 2].map(|index| graph.position(index) * f.derivative_by(graph.position(index)));
        (f.derivative(Axis::V) + (x + y + z) / r).substitute(Axis::V, graph.radius())
    }

    /// The term with `new` wherever it holds the node `old`.
    pub fn replace(self, old: Self, new: Self) -> Self {
        self.graph.rewrite_from(HashMap::from_iter([(old.id, new)]), &[self], |_| None)[0]
    }

    fn differentiate(self, variable: Variable) -> Self {
        let graph = self.graph;
        let known = |id: Id| graph.derivatives.borrow().get(&(id, variable)).map(|&id| graph.term(id));
        let d = |id: Id| known(id).unwrap_or_else(|| graph.number(0.0));
        let delta = |is_same: bool| graph.number(if is_same { 1.0 } else { 0.0 });
        let may_vary = |term: Term<'_>| match variable {
            Variable::Axis(axis) => term.axes()[axis as usize],
            Variable::Leaf(leaf) => term.id >= leaf,
            Variable::Cartesian(..) => term.value().is_none(),
        };
        for id in graph.reached(&[self], |term| may_vary(term) && known(term.id).is_none()) {
            let term = graph.term(id);
            let derivative = match (term.node(), variable) {
                (node, _) if node.operands().next().is_some() && node.operands().all(|id| d(id).is(0.0)) => {
                    graph.number(0.0)
                }
                (Node::Unary(operation, a), _) => slope(operation, graph.term(a), term) * d(a),
                (Node::Binary(operation, a, b), _) => {
                    let (x, y) = (graph.term(a), graph.term(b));
                    match operation {
                        Binary::Add | Binary::Sub => d(a).binary(operation, d(b)),
                        Binary::Mul if a == b => 2.0 * (x * d(a)),
                        Binary::Mul => d(a) * y + x * d(b),
                        Binary::Div => (d(a) - term * d(b)) * (1.0 / y),
                        // A fractional power is not smooth at 0, and its derivative says so.
                        Binary::ZeroWith => d(b),
                    }
                }
                (_, Variable::Leaf(leaf)) => delta(id == leaf),
                (Node::Position(own), Variable::Cartesian(position, _)) => delta(own == position),
                (_, Variable::Cartesian(_, rates)) => {
                    let [u, v, w] =
                        Axis::ALL.map(|axis| graph.term(rates[axis as usize]) * term.derivative(axis));
                    u + v + w
                }
                (Node::Input { field, mut orders, axes }, Variable::Axis(axis)) => {
                    orders[axis as usize] = orders[axis as usize].saturating_add(1);
                    graph.insert(Node::Input { field, orders, axes })
                }
                (node, Variable::Axis(axis)) => delta(node == Node::Coordinate(axis)),
            };
            graph.derivatives.borrow_mut().insert((id, variable), derivative.id);
        }
        d(self.id)
    }

    /// The term with `replacement` for the coordinate `axis`. Inputs stay as they are.
    pub fn substitute(self, axis: Axis, replacement: Self) -> Self {
        self.graph.rewrite(&[self], |leaf| (leaf == Node::Coordinate(axis)).then_some(replacement))[0]
    }

    /// The same for u and v at once.
    pub fn in_plane(self, [u, v]: [Self; 2]) -> Self {
        let replacement = |leaf| match leaf {
            Node::Coordinate(Axis::U) => Some(u),
            Node::Coordinate(Axis::V) => Some(v),
            _ => None,
        };
        self.graph.rewrite(&[self], replacement)[0]
    }
}

/// f′(x), given x and f(x).
fn slope<'g>(function: Unary, x: Term<'g>, value: Term<'g>) -> Term<'g> {
    match function {
        Unary::Neg => -x.graph.number(1.0),
        Unary::Sqrt => 0.5 / value,
        Unary::Exp => value,
        Unary::Log => 1.0 / x,
        Unary::Sin => x.unary(Unary::Cos),
        Unary::Cos => -x.unary(Unary::Sin),
        Unary::Atan => 1.0 / (1.0 + x * x),
        Unary::Sign => x.graph.number(0.0),
        Unary::Tanh => x.unary(Unary::Sech).powi(2),
        Unary::Sech => -value * x.unary(Unary::Tanh),
        Unary::Asinh => 1.0 / (1.0 + x * x).sqrt(),
        Unary::Erf => x.graph.constant(ERF_SLOPE) * (-(x * x)).exp(),
        Unary::Tabulated(number) => {
            let slope = x.graph.tabulated.borrow()[number].slope().clone();
            x.through(&slope)
        }
    }
}
