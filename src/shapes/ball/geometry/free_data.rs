//! A problem together with the spheres of its holes and the patches around them.

use super::layout::arrange;
use crate::atlas::vector::{cross, difference, dot};
use crate::atlas::{Ball, Boundary};
use crate::einstein::holes::Throat;
use crate::error::Result;
use crate::expr::{Graph, Id, Node, Term, Witnesses, evaluate};
use crate::geometry::chart::Chart;
use crate::geometry::{Metric, Symmetric, Vector};
use crate::job::needs::Load;
use crate::problem::{BallInput, Domain, Problem};
use crate::real::{Dd, Real};
use crate::runtime::Team;
use crate::schema::{Method, Precision};
use crate::spectral::Axis;

#[derive(Clone)]
pub struct FreeData {
    pub problem: Problem,
    pub input: BallInput,
    pub team: Team,
    pub throats: Vec<Throat>,
    pub ball: Ball,
    /// Cartesian points on the narrow features of h and the seed.
    pub witnesses: Witnesses,
}

impl FreeData {
    pub fn new(problem: &Problem, input: &BallInput, team: &Team, throats: Vec<Throat>) -> Result<Self> {
        let ball = arrange(input, &throats, None)?;
        let (problem, input, team) = (problem.clone(), input.clone(), team.clone());
        Ok(Self { problem, input, team, throats, ball, witnesses: Witnesses::default() })
    }

    /// Finds the witnesses, in the cube around the ball.
    pub fn search(&mut self) {
        let (graph, radius) = (Graph::default(), self.ball.radius.hi);
        let terms = self.tensors(&graph).map(|tensor| tensor.0).concat();
        self.witnesses = Witnesses::find(&Self::in_coordinates(&terms), [[-radius, radius]; 3]);
    }

    /// The same with other throats.
    pub fn with(&self, throats: Vec<Throat>) -> Result<Self> {
        Ok(Self { ball: arrange(&self.input, &throats, Some(&self.ball))?, throats, ..self.clone() })
    }

    /// K/3.
    pub fn k(&self) -> f64 {
        self.problem.mean_curvature().hi / 3.0
    }

    /// h and the user's own seed, as terms in the position.
    pub fn tensors<'g>(&self, graph: &'g Graph) -> [Symmetric<'g>; 2] {
        let keys = [Domain::Ball.metric(), Domain::Ball.seed()];
        let all: [Term<'g>; 12] =
            self.problem.keyed(std::array::from_fn(|n| keys[n / 6][n % 6]), graph, |_| graph.number(0.0));
        [0, 6].map(|first| Symmetric(std::array::from_fn(|n| all[first + n])))
    }

    /// h for terms that hold no field.
    pub fn metric<'g>(&self, graph: &'g Graph) -> Metric<'g> {
        Metric::new(self.tensors(graph)[0], Chart::Ball { gradients: [[graph.number(0.0); 3]; 3] })
    }

    /// Whether h is flat and only the holes have a seed, whose divergence then vanishes.
    pub fn is_bowen_york(&self) -> bool {
        let graph = Graph::default();
        let [h, seed] = self.tensors(&graph);
        seed.is_zero()
            && h.0.iter().zip([1.0, 0.0, 0.0, 1.0, 0.0, 1.0]).all(|(component, flat)| component.is(flat))
    }

    /// What decides the memory and the disk that a solve takes.
    pub fn load(&self, precision: Precision, method: Method) -> Load {
        let graph = Graph::default();
        let has_curvature = !(self.tensors(&graph)[1] + self.bowen_york(&graph)).is_zero();
        Load::of_ball(precision, method, has_curvature, !self.is_bowen_york())
    }

    /// x less a fixed point.
    pub fn offset(graph: &Graph, from: [Dd; 3]) -> Vector<'_> {
        difference([0, 1, 2].map(|index| graph.position(index)), from.map(|x| graph.constant(x)))
    }

    /// (R² − r²)/2R, times 1 − (radius/distance)² for each hole that is a scri.
    pub fn omega<'g>(&self, graph: &'g Graph) -> Term<'g> {
        let square = |center: [Dd; 3]| dot(Self::offset(graph, center), Self::offset(graph, center));
        let radius = graph.constant(self.ball.radius);
        let inner = self.ball.holes.iter().filter(|(_, boundary)| *boundary == Boundary::Scri);
        inner.fold((radius * radius - square([Dd::default(); 3])) / (2.0 * radius), |omega, (sphere, _)| {
            omega * (1.0 - graph.constant(sphere.radius * sphere.radius) / square(sphere.center))
        })
    }

    /// The sum over the holes, with r and n from the centre of each, of
    ///
    /// C (3 n_a n_b − δ_ab)/r³ − (3/2r²) (P_a n_b + n_a P_b + P·n (n_a n_b − δ_ab)) − (3/r³) ((S×n)_a n_b + n_a (S×n)_b)
    pub fn bowen_york<'g>(&self, graph: &'g Graph) -> Symmetric<'g> {
        self.input.holes.iter().zip(&self.throats).fold(Symmetric::zero(graph), |sum, (hole, throat)| {
            let offset = Self::offset(graph, hole.center);
            let inverse = 1.0 / dot(offset, offset).sqrt();
            let n = offset.map(|component| component * inverse);
            let [spin, momentum] = [hole.spin, hole.momentum].map(|vector| vector.map(|x| graph.constant(x)));
            let with_n = |x: Vector<'g>| Symmetric::from_fn(|a, b| x[a] * n[b] + n[a] * x[b]);
            let (flat, nn) = (
                Symmetric::from_fn(|a, b| graph.number(f64::from(a == b))),
                Symmetric::from_fn(|a, b| n[a] * n[b]),
            );
            sum + (nn * graph.number(3.0) - flat) * (graph.constant(throat.strength) * inverse.powi(3))
                - (with_n(momentum) + (nn - flat) * dot(momentum, n)) * (1.5 * inverse.powi(2))
                - with_n(cross(spin, n)) * (3.0 * inverse.powi(3))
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
