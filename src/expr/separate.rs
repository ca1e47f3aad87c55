//! Parts terms into known coefficients and powers of unknowns, so that the known part is evaluated once.
//!
//! Each term becomes Σ coefficient × atom in a second graph. An atom is 1, an unknown, a derivative
//! of one, or a product or function of such sums. Each coefficient is an input there.

use super::graph::{Binary, Graph, Id, Node, Term, Unary};
use crate::real::Dd;
use crate::spectral::Axes;
use foldhash::HashMap;

/// A constant stands apart from its coefficient, so that multiples of one coefficient share a field.
#[derive(Clone, Copy)]
struct Summand<'g, 'n> {
    constant: Dd,
    known: Term<'g>,
    atom: Term<'n>,
}

type Sum<'g, 'n> = Vec<Summand<'g, 'n>>;

/// Terms whose inputs are the unknowns, and after those the coefficients.
pub struct Separated<'g, 'n> {
    /// Each term as its coefficients and their atoms.
    pub sums: Vec<Vec<[Term<'n>; 2]>>,
    pub coefficients: Vec<Term<'g>>,
}

struct Separator<'g, 'n> {
    target: &'n Graph,
    unknowns: usize,
    axes: Axes,
    coefficients: Vec<Term<'g>>,
}

impl<'g, 'n> Summand<'g, 'n> {
    fn coefficient(self) -> Term<'g> {
        self.known.graph.constant(self.constant) * self.known
    }

    fn times(self, factor: Term<'g>) -> Self {
        match factor.value() {
            Some(value) => Self { constant: self.constant * value, ..self },
            None => Self { known: self.known * factor, ..self },
        }
    }
}

fn add<'g, 'n>(mut sum: Sum<'g, 'n>, other: Sum<'g, 'n>) -> Sum<'g, 'n> {
    for new in other {
        match sum.iter_mut().find(|old| old.atom.id == new.atom.id) {
            Some(old) if old.known.id == new.known.id => old.constant = old.constant + new.constant,
            Some(old) => (old.constant, old.known) = (Dd::new(1.0), old.coefficient() + new.coefficient()),
            None => sum.push(new),
        }
    }
    sum.retain(|summand| !summand.coefficient().is(0.0));
    sum
}

impl<'g, 'n> Separator<'g, 'n> {
    fn input_for(&mut self, known: Term<'g>) -> Term<'n> {
        if let Some(value) = known.value() {
            return self.target.constant(value);
        }
        let number = self.coefficients.iter().position(|other| other.id == known.id).unwrap_or_else(|| {
            self.coefficients.push(known);
            self.coefficients.len() - 1
        });
        self.target.input(self.unknowns + number, self.axes)
    }

    fn whole(&mut self, sum: &Sum<'g, 'n>) -> Term<'n> {
        sum.iter().fold(self.target.number(0.0), |total, summand| {
            total + self.target.constant(summand.constant) * (self.input_for(summand.known) * summand.atom)
        })
    }

    /// A sum as one summand.
    fn single(&mut self, sum: &Sum<'g, 'n>, one: Term<'g>) -> Summand<'g, 'n> {
        match sum[..] {
            [only] => only,
            _ => Summand { constant: Dd::new(1.0), known: one, atom: self.whole(sum) },
        }
    }

    /// The sum for a node that holds an unknown, given those of its operands that do.
    fn combine(&mut self, term: Term<'g>, sums: &HashMap<Id, Sum<'g, 'n>>) -> Sum<'g, 'n> {
        let (graph, unit) = (term.graph, self.target.number(1.0));
        let one = graph.number(1.0);
        let bare = |atom: Term<'n>| Summand { constant: Dd::new(1.0), known: one, atom };
        let of = |id: Id| sums.get(&id).cloned().unwrap_or_else(|| vec![bare(unit).times(graph.term(id))]);
        let scaled = |id: Id, factor: Term<'g>| of(id).iter().map(|summand| summand.times(factor)).collect();
        let is_known = |id: Id| !sums.contains_key(&id);
        match term.node() {
            Node::Unary(Unary::Neg, a) => scaled(a, -one),
            Node::Unary(function, a) => vec![bare(self.whole(&of(a)).unary(function))],
            Node::Binary(Binary::Add, a, b) => add(of(a), of(b)),
            Node::Binary(Binary::Sub, a, b) => add(of(a), scaled(b, -one)),
            Node::Binary(Binary::Mul, a, b) if is_known(a) => scaled(b, graph.term(a)),
            Node::Binary(Binary::Mul, a, b) if is_known(b) => scaled(a, graph.term(b)),
            Node::Binary(Binary::Div, a, b) if is_known(b) => scaled(a, 1.0 / graph.term(b)),
            Node::Binary(Binary::ZeroWith, a, b) if is_known(a) => {
                let masked =
                    |old: Summand<'g, 'n>| Summand { known: old.known.only_where(graph.term(a)), ..old };
                of(b).into_iter().map(masked).collect()
            }
            Node::Binary(Binary::Mul, a, b) => {
                let [a, b] = [a, b].map(|id| self.single(&of(id), one));
                vec![Summand {
                    constant: a.constant * b.constant,
                    known: a.known * b.known,
                    atom: a.atom * b.atom,
                }]
            }
            Node::Binary(Binary::Div, a, b) => {
                let (a, inverse) = (self.single(&of(a), one), 1.0 / self.whole(&of(b)));
                vec![Summand { atom: a.atom * inverse, ..a }]
            }
            Node::Binary(operation, a, b) => {
                vec![bare(self.whole(&of(a)).binary(operation, self.whole(&of(b))))]
            }
            _ => Vec::new(),
        }
    }
}

/// `unknowns` are inputs of the terms' graph, and become the first inputs of `target`.
pub fn separate<'g, 'n>(terms: &[Term<'g>], unknowns: &[Term<'g>], target: &'n Graph) -> Separated<'g, 'n> {
    let (graph, axes) = (unknowns[0].graph, unknowns[0].axes());
    let mut separator = Separator { target, unknowns: unknowns.len(), axes, coefficients: Vec::new() };
    let bare = |known: Term<'g>, atom: Term<'n>| vec![Summand { constant: Dd::new(1.0), known, atom }];
    let mut sums: HashMap<Id, Sum<'g, 'n>> = HashMap::default();
    for id in graph.reached(terms, |term| term.has_input()) {
        let term = graph.term(id);
        if let Node::Input { field, orders, .. } = term.node() {
            let is_it = |x: &Term<'_>| matches!(x.node(), Node::Input { field: own, .. } if own == field);
            let atom = unknowns
                .iter()
                .position(is_it)
                .map(|field| target.insert(Node::Input { field, orders, axes }));
            sums.extend(atom.map(|atom| (id, bare(graph.number(1.0), atom))));
        } else if term.node().operands().any(|operand| sums.contains_key(&operand)) {
            let sum = separator.combine(term, &sums);
            sums.insert(id, sum);
        }
    }
    let pairs = |&term: &Term<'g>| {
        let sum = sums.get(&term.id).cloned().unwrap_or_else(|| bare(term, target.number(1.0)));
        sum.into_iter().map(|summand| [separator.input_for(summand.coefficient()), summand.atom]).collect()
    };
    Separated { sums: terms.iter().map(pairs).collect(), coefficients: separator.coefficients }
}
