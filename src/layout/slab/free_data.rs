//! A problem together with its samples, on a communicator of ranks.

use super::samples::Samples;
use crate::error::Result;
use crate::expr::{Graph, Node, Term, Witnesses};
use crate::geometry::Metric;
use crate::geometry::Symmetric;
use crate::geometry::chart::Chart;
use crate::problem::Problem;
use crate::problem::samples::Sampled;
use crate::runtime::Comm;
use crate::spectral::Axis;
use std::f64::consts::TAU;

/// The ranges of u, v and w.
const SLAB: [[f64; 2]; 3] = [[0.0, TAU], [-1.0, 1.0], [0.0, TAU]];

pub struct FreeData {
    pub problem: Problem,
    pub comm: Comm,
    /// Input n of the terms is `samples[n]`.
    pub samples: Vec<Samples>,
    /// What may be misread in the samples; already logged.
    pub warnings: Vec<String>,
    /// Points on the narrow features of ω, h, the seed and the sources.
    pub witnesses: Witnesses,
    /// Those of them that were found for ω.
    pub(super) omega_witnesses: Vec<[f64; 3]>,
}

impl FreeData {
    /// Collective: each rank reads its block of any samples.
    pub fn load(problem: &Problem, comm: &Comm) -> Result<Self> {
        let (mut samples, mut warnings) = (Vec::new(), Vec::new());
        for (file, place) in problem.samples() {
            let Sampled { grid, values, epsilon, warnings: doubts } =
                comm.all_agree(file.read(comm).map_err(|cause| {
                    place.error(
                        format!("cannot read `{}` from {}: {cause}", file.name, file.path.display()),
                        None,
                    )
                }))?;
            warnings.extend(doubts);
            samples.push(Samples::new(grid, &values, epsilon));
        }
        let (problem, comm) = (problem.clone(), comm.clone());
        let mut data = Self {
            problem,
            comm,
            samples,
            warnings,
            witnesses: Witnesses::default(),
            omega_witnesses: Vec::new(),
        };
        data.search();
        Ok(data)
    }

    fn search(&mut self) {
        let graph = Graph::default();
        let terms = self.frozen(&self.all_terms(&graph));
        let [of_omega, others] = [&terms[..1], &terms[1..]].map(|terms| Witnesses::find(terms, SLAB));
        self.witnesses = Witnesses {
            points: [&of_omega.points[..], &others.points].concat(),
            is_cut_short: of_omega.is_cut_short || others.is_cut_short,
        };
        self.omega_witnesses = of_omega.points;
    }

    /// The terms with a constant of its size in place of each sampled name.
    pub fn frozen<'g>(&self, terms: &[Term<'g>]) -> Vec<Term<'g>> {
        let graph = terms[0].graph;
        graph.rewrite(terms, |leaf| match leaf {
            // The factors differ, so that two names do not cancel.
            Node::Input { field, orders: [0, 0, 0], .. } => {
                Some(graph.number(self.samples[field].largest * (1.0 - 0.3 / (field + 1) as f64)))
            }
            Node::Input { .. } => Some(graph.number(0.0)),
            _ => None,
        })
    }

    /// ω, h, the seed of A, and K, ψ and P.
    pub fn all_terms<'g>(&self, graph: &'g Graph) -> Vec<Term<'g>> {
        let seed = self.problem.seed(graph, |number| graph.input(number, self.samples[number].axes()));
        self.terms(graph).into_iter().chain(seed).chain(self.sources(graph)).collect()
    }

    /// K, ψ and P.
    pub(super) fn sources<'g>(&self, graph: &'g Graph) -> [Term<'g>; 3] {
        self.problem.sources(graph, |number| graph.input(number, self.samples[number].axes()))
    }

    /// ω and the six components of h, in the coordinates (u, v, w).
    pub fn terms<'g>(&self, graph: &'g Graph) -> [Term<'g>; 7] {
        self.problem.terms(graph, |number| graph.input(number, self.samples[number].axes()))
    }

    /// ω alone, with the series of any samples in it.
    pub(super) fn omega<'g>(&self, graph: &'g Graph) -> Term<'g> {
        pinned(self.problem.terms(graph, |number| self.samples[number].series(graph))[0])
    }

    /// ω and h, in the coordinates (u, v, w).
    pub(super) fn geometry<'g>(&self, graph: &'g Graph) -> (Term<'g>, Metric<'g>) {
        let [omega, h @ ..] = self.terms(graph);
        (omega, Metric::new(Symmetric(h), Chart::Slab { height: graph.coordinate(Axis::V) }))
    }
}

/// The equation needs ω = 0 at v = ±1 exactly, and a typed constant may miss it by rounding.
pub(super) fn pinned(omega: Term<'_>) -> Term<'_> {
    if omega.has_input() {
        return omega;
    }
    let (graph, v) = (omega.graph, omega.graph.coordinate(Axis::V));
    let [upper, lower] = [1.0, -1.0].map(|end| omega.substitute(Axis::V, graph.number(end)));
    omega - (upper * (1.0 + v) + lower * (1.0 - v)) / 2.0
}
