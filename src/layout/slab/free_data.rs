//! A problem together with its samples, on a communicator of ranks.

use crate::error::Result;
use crate::expr::{Graph, Node, Term, Witnesses};
use crate::geometry::Metric;
use crate::geometry::Symmetric;
use crate::geometry::chart::Chart;
use crate::grid::{Grid, resample};
use crate::problem::Problem;
use crate::problem::samples::Sampled;
use crate::real::{Buffer, Dd, max_abs};
use crate::runtime::Comm;
use crate::spectral::{Axes, Axis, Band};
use std::f64::consts::TAU;

/// The ranges of u, v and w.
const SLAB: [[f64; 2]; 3] = [[0.0, TAU], [-1.0, 1.0], [0.0, TAU]];

/// One sampled name, with the noisy tail of its series cut off.
pub struct Samples {
    pub grid: Grid,
    pub values: Buffer<Dd>,
    pub band: Band,
    /// The size of what the samples do not determine, relative to their largest mode.
    pub uncertainty: f64,
    pub largest: f64,
}

impl Samples {
    pub fn axes(&self) -> Axes {
        self.band.map(|band| band > 0)
    }
}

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
            let values = Buffer::mapped(&values, Dd::new);
            let (mut band, mut uncertainty) = ([0; 3], 0.0_f64);
            for axis in Axis::ALL.into_iter().filter(|&axis| grid.size.along(axis) > 1) {
                let envelope = grid.envelope(&values, axis);
                let (last, noise) = envelope.cut(epsilon);
                band[axis as usize] = last;
                // A series of a few modes is taken as exact; a longer one may have been cut short.
                let tail = if envelope.0.len() > 4 { envelope.before(usize::MAX, 2) } else { 0.0 };
                uncertainty = uncertainty.max(noise.max(tail) / envelope.peak());
            }
            let values = resample(&values, &grid, grid.size, band);
            let largest = comm.all_max(max_abs(&values));
            samples.push(Samples { grid, values, band, uncertainty, largest });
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

    /// ω and h, in the coordinates (u, v, w).
    pub(super) fn geometry<'g>(&self, graph: &'g Graph) -> (Term<'g>, Metric<'g>) {
        let [omega, h @ ..] = self.terms(graph);
        (omega, Metric::new(Symmetric(h), Chart::Slab { height: graph.coordinate(Axis::V) }))
    }
}
