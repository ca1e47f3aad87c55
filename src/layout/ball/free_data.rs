//! A problem together with the spheres of its holes and the patches around them.

use super::layout::arrange;
use super::orbit::Orbit;
use super::waves::waves;
use crate::atlas::puncture::Puncture;
use crate::atlas::vector::{difference, dot};
use crate::atlas::{Ball, Boundary};
use crate::error::Result;
use crate::expr::{Compiled, Graph, Id, Node, Term, Witnesses, evaluate};
use crate::geometry::chart::Chart;
use crate::geometry::{Metric, Symmetric, Vector};
use crate::physics::holes::Hole;
use crate::physics::waves::Waves;
use crate::problem::{BallInput, Domain, Problem};
use crate::real::{Dd, Real};
use crate::runtime::Comm;
use crate::spectral::Axis;
use std::sync::{Arc, OnceLock};

/// Holes whose formulas have more nodes than this are differentiated spectrally. The exact second derivatives
/// of a moving Kerr hole would take longer than the solve.
const LONGEST_FORMULA: usize = 600;

#[derive(Clone)]
pub struct FreeData {
    pub problem: Problem,
    pub comm: Comm,
    pub holes: Vec<Hole>,
    pub orbit: Option<Orbit>,
    pub ball: Ball,
    pub waves: Arc<Waves>,
    /// Cartesian points on the narrow features of h and the seed.
    pub witnesses: Witnesses,
    pub(super) has_long_formulas: bool,
    /// Compiled when it is first needed.
    pub(super) ambient: Arc<OnceLock<Compiled<f64>>>,
}

impl FreeData {
    /// The ball of a problem without its holes.
    pub(super) fn empty(problem: &Problem, input: &BallInput, comm: &Comm) -> Result<Self> {
        let (problem, comm, ball) = (problem.clone(), comm.clone(), arrange(input.radius, &[], None)?);
        let ball =
            Ball { empty: input.layer.as_ref().map(|layer| layer.empty.clone()).unwrap_or_default(), ..ball };
        let waves = Arc::new(waves(&problem, input)?);
        Ok(Self {
            problem,
            comm,
            holes: Vec::new(),
            orbit: None,
            ball,
            waves,
            witnesses: Witnesses::default(),
            has_long_formulas: false,
            ambient: Arc::default(),
        })
    }

    /// The same with other holes, which the orbit drives if there is one.
    pub fn with(&self, mut holes: Vec<Hole>, orbit: Option<Orbit>) -> Result<Self> {
        if let Some(orbit) = &orbit {
            holes.iter_mut().enumerate().for_each(|(number, hole)| orbit.drive(number, &mut hole.input));
        }
        let like = (holes.len() == self.holes.len()).then_some(&self.ball);
        let punctures = holes.iter().enumerate().filter_map(|(number, hole)| {
            Some(Puncture {
                hole: number,
                charge: hole.charge()?,
                momentum: hole.momentum(),
                spin: hole.spin(),
            })
        });
        let ball = Ball {
            empty: self.ball.empty.clone(),
            punctures: punctures.collect(),
            ..arrange(self.ball.radius, &holes, like)?.split(&self.ball.pieces)
        };
        let (data, graph) =
            (Self { ball, holes, orbit, ambient: Arc::default(), ..self.clone() }, Graph::default());
        let is_curved = !data.of_holes(&graph)[0].is_zero();
        Ok(Self { has_long_formulas: is_curved && graph.size() > LONGEST_FORMULA, ..data })
    }

    pub fn input(&self) -> &BallInput {
        self.problem.ball().expect("these are the data of a ball")
    }

    pub fn is_sandwich(&self) -> bool {
        self.input().sandwich.is_some()
    }

    /// Finds the witnesses, in the cube around the ball.
    pub fn search(&mut self) {
        let (graph, radius) = (Graph::default(), self.ball.radius.hi);
        let terms =
            [&self.own_tensors(&graph).map(|tensor| tensor.0).concat()[..], &self.sources(&graph)].concat();
        self.witnesses = Witnesses::find(&Self::in_coordinates(&terms), [[-radius, radius]; 3]);
    }

    /// K, ψ and P, as terms in the position.
    pub fn sources<'g>(&self, graph: &'g Graph) -> [Term<'g>; 3] {
        let mut sources = self.problem.sources(graph, |_| graph.number(0.0));
        let Some(profile) = self.problem.profile(graph) else { return sources };
        // A second flat end needs K = 0, and magnifies any slope of K. So within a mass or so of a puncture K falls
        // as d⁴, by a smooth step that leaves scri alone.
        for puncture in &self.ball.punctures {
            let (hole, fall) = (&self.holes[puncture.hole], 1.0 - profile.powi(4));
            let mass = hole.mass * hole.site.conformal_factor();
            let t = mass / (mass + dot(hole.offset(graph), hole.offset(graph)).sqrt());
            sources[0] = sources[0] * (1.0 - fall * t.powi(4) * (35.0 - t * (84.0 - t * (70.0 - 20.0 * t))));
        }
        sources
    }

    /// Σ μ/2d over the punctures.
    pub(super) fn singular<'g>(&self, graph: &'g Graph) -> Term<'g> {
        self.ball.punctures.iter().fold(graph.number(0.0), |sum, puncture| {
            let offset = self.holes[puncture.hole].offset(graph);
            sum + 0.5 * puncture.charge / dot(offset, offset).sqrt()
        })
    }

    /// √(k² − Λ/3) on scri.
    pub fn k(&self) -> f64 {
        self.problem.effective_k().hi
    }

    /// h and the seed, as terms in the position.
    pub fn tensors<'g>(&self, graph: &'g Graph) -> [Symmetric<'g>; 2] {
        let (own, of_holes) = (self.own_tensors(graph), self.of_holes(graph));
        [own[0] + of_holes[0], own[1] + of_holes[1]]
    }

    /// What the holes add to those.
    pub(super) fn of_holes<'g>(&self, graph: &'g Graph) -> [Symmetric<'g>; 2] {
        self.holes.iter().fold([Symmetric::zero(graph); 2], |[h, seed], hole| {
            let [departure, curvature] = hole.tensors(graph, self.ball.radius);
            [h + departure, seed + curvature]
        })
    }

    /// h and the seed as the user wrote them, with the waves.
    pub fn own_tensors<'g>(&self, graph: &'g Graph) -> [Symmetric<'g>; 2] {
        let keys = [Domain::Ball.metric(), Domain::Ball.seed()];
        let all: [Term<'g>; 12] =
            self.problem.keyed(std::array::from_fn(|n| keys[n / 6][n % 6]), graph, |_| graph.number(0.0));
        let waves = self.waves.tensors(graph);
        [0, 1].map(|tensor| Symmetric(std::array::from_fn(|n| all[6 * tensor + n])) + waves[tensor])
    }

    /// h for terms that hold no field.
    pub fn metric<'g>(&self, graph: &'g Graph) -> Metric<'g> {
        Metric::new(self.tensors(graph)[0], Chart::gridless(graph))
    }

    /// Whether h is flat and only Bowen–York holes have a seed, whose divergence then vanishes.
    pub fn is_bowen_york(&self) -> bool {
        self.has_exact_fluxes() && self.problem.layer().is_none()
    }

    /// Whether each hole has the spin and the momentum of its seed, on its sphere and on its horizon.
    pub fn has_exact_fluxes(&self) -> bool {
        let is_plain_layer = self.problem.layer().is_some() && self.problem.source_key().is_none();
        let is_flat = self.has_only_holes() && self.holes.iter().all(|hole| hole.kind.is_bowen_york());
        is_flat && (is_plain_layer || !self.problem.has_source_fields())
    }

    /// Whether the user adds nothing to h or to the seed.
    pub fn has_only_holes(&self) -> bool {
        self.is_given_flat() && self.own_tensors(&Graph::default())[1].is_zero()
    }

    /// That of a wave does not count: it has no flux through a hole.
    pub fn has_own_seed(&self) -> bool {
        let graph = Graph::default();
        !Symmetric(self.problem.seed(&graph, |_| graph.number(0.0))).is_zero()
    }

    /// Whether h is flat but for what the holes add.
    pub fn is_given_flat(&self) -> bool {
        let graph = Graph::default();
        let [h, _] = self.own_tensors(&graph);
        h.0.iter().zip([1.0, 0.0, 0.0, 1.0, 0.0, 1.0]).all(|(component, flat)| component.is(flat))
    }

    /// x less a fixed point.
    pub fn offset(graph: &Graph, from: [Dd; 3]) -> Vector<'_> {
        difference([0, 1, 2].map(|index| graph.position(index)), from.map(|x| graph.constant(x)))
    }

    /// (R² − r²)/2R, times 1 − (radius/distance)² for each hole that is a scri.
    pub fn omega<'g>(&self, graph: &'g Graph) -> Term<'g> {
        self.omega_without(graph, 0.0)
    }

    /// The same without the holes that are smaller than this part of the ball.
    pub(super) fn omega_without<'g>(&self, graph: &'g Graph, least: f64) -> Term<'g> {
        let square = |center: [Dd; 3]| dot(Self::offset(graph, center), Self::offset(graph, center));
        let radius = graph.constant(self.ball.radius);
        let inner = self.ball.holes.iter().filter(|(sphere, boundary)| {
            *boundary == Boundary::Scri && sphere.radius.hi > least * self.ball.radius.hi
        });
        inner.fold((radius * radius - square([Dd::default(); 3])) / (2.0 * radius), |omega, (sphere, _)| {
            omega * (1.0 - graph.constant(sphere.radius * sphere.radius) / square(sphere.center))
        })
    }

    /// Terms in the position, with u, v and w for x, y and z.
    pub fn in_coordinates<'g>(terms: &[Term<'g>]) -> Vec<Term<'g>> {
        let graph = terms[0].graph;
        graph.rewrite(terms, |leaf| {
            if let Node::Position(index) = leaf { Some(graph.coordinate(Axis::ALL[index])) } else { None }
        })
    }

    /// Terms in the position, at any points.
    pub fn at_points<T: Real>(terms: &[Term<'_>], points: &[[T; 3]]) -> Vec<Vec<T>> {
        let ids: Vec<Id> = Self::in_coordinates(terms).iter().map(|term| term.id).collect();
        let [x, y, z] = [0, 1, 2].map(|index| points.iter().map(|point| point[index]).collect::<Vec<T>>());
        evaluate(terms[0].graph, &ids, [&x, &y, &z])
    }
}
