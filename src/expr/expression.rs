//! A parsed expression, as postfix steps, and the term that it stands for.

use super::functions::{Fold, Function};
use super::graph::{Binary, Graph, Term};
use super::harmonics::harmonic;
use crate::real::Dd;
use std::collections::HashMap;
use std::ops::Range;

#[derive(Clone, Debug)]
pub(super) enum Step {
    Number(Dd),
    Name(String, Range<usize>),
    /// A name that `diff` differentiates by.
    Variable(String, Range<usize>),
    Call(Function),
    /// An operator, or a function of two arguments.
    Fold(Fold),
    /// `Y(l, m)`, with the place of its name.
    Harmonic(Range<usize>),
}

type Harmonics = Vec<(Range<usize>, bool)>;

/// A parsed expression whose names are not yet bound.
#[derive(Clone, Debug)]
pub struct Expression(pub(super) Vec<Step>);

impl Expression {
    /// Each use of a name, with its place in the text.
    pub fn names(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.0.iter().filter_map(|step| match step {
            Step::Name(name, span) | Step::Variable(name, span) => Some((name.as_str(), span.clone())),
            _ => None,
        })
    }

    /// The names that `diff` differentiates by. The caller must refuse those that are not
    /// [coordinates](Term::is_coordinate).
    pub fn variables(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.0.iter().filter_map(|step| match step {
            Step::Variable(name, span) => Some((name.as_str(), span.clone())),
            _ => None,
        })
    }

    /// The name, if the expression is nothing else.
    pub fn as_name(&self) -> Option<&str> {
        if let [Step::Name(name, _)] = &self.0[..] { Some(name) } else { None }
    }

    /// Whether the two are the same operations on the same names, however they were typed.
    pub fn same_as(&self, other: &Self) -> bool {
        let (graph, names) = (Graph::default(), self.names().chain(other.names()));
        let numbers: HashMap<&str, usize> =
            names.enumerate().map(|(number, (name, _))| (name, number)).collect();
        // Here no name is a coordinate, so `diff` is stood in for by an operation that keeps both operands.
        // Nor is any a number, so a harmonic is stood in for by its index.
        let opaque = |one: &Self| {
            let mut steps = one.0.clone();
            for (index, _) in one.0.iter().enumerate().filter(|(_, step)| matches!(step, Step::Variable(..)))
            {
                steps[index + 1] = Step::Fold(|a, b| a.binary(Binary::ZeroWith, b));
            }
            for step in steps.iter_mut().filter(|step| matches!(step, Step::Harmonic(_))) {
                *step = Step::Fold(|l, m| l * (l + 1.0) + m);
            }
            Self(steps)
        };
        let [a, b] = [self, other]
            .map(|one| opaque(one).build(&graph, |name| graph.input(numbers[name], [true; 3])).id);
        a == b
    }

    pub fn build<'g>(&self, graph: &'g Graph, meaning: impl Fn(&str) -> Term<'g>) -> Term<'g> {
        self.run(graph, meaning).0
    }

    /// The place of each `Y(l, m)`, and whether its arguments are a mode. The caller must refuse the others.
    pub fn harmonics<'g>(&self, graph: &'g Graph, meaning: impl Fn(&str) -> Term<'g>) -> Harmonics {
        let has_any = self.0.iter().any(|step| matches!(step, Step::Harmonic(_)));
        if has_any { self.run(graph, meaning).1 } else { Vec::new() }
    }

    fn run<'g>(&self, graph: &'g Graph, meaning: impl Fn(&str) -> Term<'g>) -> (Term<'g>, Harmonics) {
        let (mut stack, mut harmonics) = (Vec::<Term<'g>>::new(), Vec::new());
        for step in &self.0 {
            let mut pop = || stack.pop().expect("the parser puts operands before their operator");
            let term = match step {
                Step::Number(value) => graph.constant(*value),
                Step::Name(name, _) | Step::Variable(name, _) => meaning(name),
                Step::Call(function) => function(pop()),
                Step::Fold(function) => {
                    let right = pop();
                    function(pop(), right)
                }
                Step::Harmonic(span) => {
                    let m = pop();
                    let term = harmonic(pop(), m);
                    harmonics.push((span.clone(), !term.value().is_some_and(|value| value.hi.is_nan())));
                    term
                }
            };
            stack.push(term);
        }
        (stack[0], harmonics)
    }
}
