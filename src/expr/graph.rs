//! A graph of operations in which equal subexpressions are one node and constants are folded.

use super::tabulated::Tabulated;
use crate::real::{Dd, Number, elementary, special};
use crate::spectral::{Axes, Axis};
use foldhash::HashMap;
use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

/// The place of a node. Operands come before the nodes that use them.
pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Neg,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Atan,
    Sign,
    Tanh,
    Sech,
    Asinh,
    Erf,
    /// One of the graph's own functions, by its number.
    Tabulated(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    /// The second operand, but 0 where the first is 0.
    ZeroWith,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The bits of a double-double.
    Constant([u64; 2]),
    Coordinate(Axis),
    /// A Cartesian coordinate of a ball, as a variable apart from the grid's. It is replaced by
    /// its map before a term is evaluated.
    Position(usize),
    /// A partial derivative, of the given orders, of a field known by its values on the grid.
    Input {
        field: usize,
        orders: [u8; 3],
        axes: Axes,
    },
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
}

impl Node {
    pub fn operands(self) -> impl DoubleEndedIterator<Item = Id> {
        match self {
            Node::Unary(_, a) => [Some(a), None],
            Node::Binary(_, a, b) => [Some(a), Some(b)],
            _ => [None, None],
        }
        .into_iter()
        .flatten()
    }
}

/// What a derivative is taken along.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    /// A coordinate of the grid, on which inputs depend too.
    Axis(Axis),
    /// One leaf, with all others fixed.
    Leaf(Id),
    /// A position, along which the grid's coordinates change at these rates.
    Cartesian(usize, [Id; 3]),
}

#[derive(Default)]
struct Nodes {
    list: Vec<(Node, Axes, bool)>,
    index: HashMap<Node, Id>,
}

#[derive(Default)]
pub struct Graph {
    nodes: RefCell<Nodes>,
    pub(super) derivatives: RefCell<HashMap<(Id, Variable), Id>>,
    pub(super) tabulated: RefCell<Vec<Arc<Tabulated>>>,
}

/// A node together with its graph, so that formulas can be written with operators.
#[derive(Clone, Copy)]
pub struct Term<'g> {
    pub graph: &'g Graph,
    pub id: Id,
}

impl Graph {
    pub fn term(&self, id: Id) -> Term<'_> {
        Term { graph: self, id }
    }

    pub fn size(&self) -> usize {
        self.nodes.borrow().list.len()
    }

    pub(super) fn insert(&self, node: Node) -> Term<'_> {
        let Nodes { list, index } = &mut *self.nodes.borrow_mut();
        let id = *index.entry(node).or_insert_with(|| {
            let (axes, sampled) = match node {
                Node::Coordinate(axis) => (Axis::ALL.map(|other| other == axis), false),
                Node::Input { axes, .. } => (axes, true),
                _ => node.operands().fold(([false; 3], false), |(axes, sampled), id| {
                    ([0, 1, 2].map(|a| axes[a] || list[id].1[a]), sampled || list[id].2)
                }),
            };
            list.push((node, axes, sampled));
            list.len() - 1
        });
        self.term(id)
    }

    pub fn constant(&self, value: Dd) -> Term<'_> {
        // Adding 0 turns −0 into 0.
        self.insert(Node::Constant([(value.hi + 0.0).to_bits(), (value.lo + 0.0).to_bits()]))
    }

    pub fn number(&self, value: f64) -> Term<'_> {
        self.constant(Dd::new(value))
    }

    pub fn coordinate(&self, axis: Axis) -> Term<'_> {
        self.insert(Node::Coordinate(axis))
    }

    pub fn position(&self, index: usize) -> Term<'_> {
        self.insert(Node::Position(index))
    }

    /// r, in a ball.
    pub fn radius(&self) -> Term<'_> {
        let [x, y, z] = [0, 1, 2].map(|index| self.position(index));
        (x * x + y * y + z * z).sqrt()
    }

    pub fn input(&self, field: usize, axes: Axes) -> Term<'_> {
        self.insert(Node::Input { field, orders: [0; 3], axes })
    }
}

impl<'g> Term<'g> {
    pub fn node(self) -> Node {
        self.graph.nodes.borrow().list[self.id].0
    }

    pub fn axes(self) -> Axes {
        self.graph.nodes.borrow().list[self.id].1
    }

    /// Whether the term holds a field known only by its values.
    pub fn has_input(self) -> bool {
        self.graph.nodes.borrow().list[self.id].2
    }

    /// Whether the term is a coordinate of the grid, or a ball's x, y, z or r, and nothing more.
    pub fn is_coordinate(self) -> bool {
        matches!(self.node(), Node::Coordinate(_) | Node::Position(_)) || self.id == self.graph.radius().id
    }

    pub fn value(self) -> Option<Dd> {
        match self.node() {
            Node::Constant([hi, lo]) => Some(Dd { hi: f64::from_bits(hi), lo: f64::from_bits(lo) }),
            _ => None,
        }
    }

    pub fn is(self, value: f64) -> bool {
        self.value() == Some(Dd::new(value))
    }

    pub(super) fn unary(self, operation: Unary) -> Self {
        if let Some(x) = self.value() {
            return self.graph.constant(match operation {
                Unary::Neg => -x,
                Unary::Sqrt => x.square_root(),
                Unary::Exp => elementary::exp(x),
                Unary::Log => elementary::log(x),
                Unary::Sin => elementary::sin_cos(x).0,
                Unary::Cos => elementary::sin_cos(x).1,
                Unary::Atan => elementary::atan(x),
                Unary::Sign => elementary::sign(x),
                Unary::Tanh => special::tanh(x),
                Unary::Sech => special::sech(x),
                Unary::Asinh => special::asinh(x),
                Unary::Erf => special::erf(x),
                Unary::Tabulated(number) => self.graph.tabulated.borrow()[number].function.at(x),
            });
        }
        match (operation, self.negated()) {
            (Unary::Neg, Some(inner)) => inner,
            _ => self.graph.insert(Node::Unary(operation, self.id)),
        }
    }

    /// x, if the term is −x.
    pub(super) fn negated(self) -> Option<Self> {
        match self.node() {
            Node::Unary(Unary::Neg, inner) => Some(self.graph.term(inner)),
            _ => None,
        }
    }

    pub(super) fn binary(self, operation: Binary, other: Self) -> Self {
        use Binary::{Add, Div, Mul, Sub, ZeroWith};
        if let (Some(a), Some(b)) = (self.value(), other.value()) {
            return self.graph.constant(match operation {
                Add => a + b,
                Sub => a - b,
                Mul => a * b,
                Div => a / b,
                ZeroWith => elementary::zero_with(a, b),
            });
        }
        match (operation, self.negated(), other.negated()) {
            (Add | Sub, ..) if other.is(0.0) => self,
            (Add, ..) if self.is(0.0) => other,
            (Sub, ..) if self.is(0.0) => -other,
            (Sub, ..) if self.id == other.id => self.graph.number(0.0),
            (Mul | Div, ..) if self.is(0.0) || other.is(1.0) => self,
            (Mul, ..) if other.is(0.0) || self.is(1.0) => other,
            (Mul, ..) if self.is(-1.0) => -other,
            (Mul, ..) if other.is(-1.0) => -self,
            (Div, ..) if other.value().is_some() => self * (1.0 / other),
            // Signs move outwards, where sums absorb them.
            (Add, _, Some(b)) => self - b,
            (Add, Some(a), _) => other - a,
            (Sub, _, Some(b)) => self + b,
            (Mul | Div, Some(a), _) => -a.binary(operation, other),
            (Mul | Div, _, Some(b)) => -self.binary(operation, b),
            (Add | Mul, ..) if self.id > other.id => other.binary(operation, self),
            _ => self.graph.insert(Node::Binary(operation, self.id, other.id)),
        }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident),*) => {$(
        impl<'g> $name for Term<'g> {
            type Output = Term<'g>;
            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$name, other)
            }
        }
        impl<'g> $name<f64> for Term<'g> {
            type Output = Term<'g>;
            fn $method(self, other: f64) -> Self {
                self.binary(Binary::$name, self.graph.number(other))
            }
        }
        impl<'g> $name<Term<'g>> for f64 {
            type Output = Term<'g>;
            fn $method(self, other: Term<'g>) -> Term<'g> {
                other.graph.number(self).binary(Binary::$name, other)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Term<'_> {
    type Output = Self;
    fn neg(self) -> Self {
        self.unary(Unary::Neg)
    }
}
