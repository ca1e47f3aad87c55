//! A problem together with the spheres of its holes and the patches around them.

use super::layout::arrange;
use crate::atlas::vector::{difference, dot, length, scaled};
use crate::atlas::{Ball, Boundary};
use crate::error::Result;
use crate::expr::{Graph, Id, Node, Term, Witnesses, evaluate};
use crate::geometry::chart::Chart;
use crate::geometry::{Metric, Symmetric, Vector};
use crate::physics::holes::{Kerr, Throat, bowen_york};
use crate::problem::{BallInput, Domain, Kind, Problem, Size};
use crate::real::{Dd, Real};
use crate::runtime::Team;
use crate::spectral::Axis;

#[derive(Clone)]
pub struct FreeData {
    pub problem: Problem,
    /// As the problem has it, with the holes on their orbit.
    pub given: BallInput,
    /// The same with the corrections of the throats.
    pub input: BallInput,
    pub team: Team,
    pub throats: Vec<Throat>,
    pub ball: Ball,
    /// Cartesian points on the narrow features of h and the seed.
    pub witnesses: Witnesses,
}

/// The sphere of a Kerr hole with a throat, over Kerr's own horizon. This one radiates least.
pub const KERR_THROAT: f64 = 0.95;

fn corrected(mut input: BallInput, throats: &[Throat]) -> BallInput {
    input.holes.iter_mut().zip(throats).for_each(|(hole, throat)| throat.correct(hole));
    input
}

/// Ω of Minkowski space at a point: the coordinate length of a physical unit there.
pub fn flat_factor(k: f64, scri: Dd, point: [Dd; 3]) -> f64 {
    k * (scri * scri - dot(point, point)).hi / (2.0 * scri.hi)
}

/// ψ² at a hole, from the other one alone.
pub fn crowding(k: f64, input: &BallInput, hole: usize) -> f64 {
    let center = input.holes[hole].center;
    input.holes.get(1 - hole).map_or(1.0, |other| {
        let of_mass = other.mass().map(|mass| mass * flat_factor(k, input.radius, center) / 2.0);
        let charge = of_mass.or(other.radius().map(|radius| radius.hi)).unwrap_or_default();
        (1.0 + charge / length(difference(other.center, center)).hi.max(charge)).powi(2)
    })
}

impl FreeData {
    pub fn new(problem: &Problem, input: &BallInput, team: &Team, throats: Vec<Throat>) -> Result<Self> {
        let ball = arrange(input, &throats, None)?;
        let (problem, input, team) = (problem.clone(), input.clone(), team.clone());
        Ok(Self {
            problem,
            given: input.clone(),
            input: corrected(input, &throats),
            team,
            throats,
            ball,
            witnesses: Witnesses::default(),
        })
    }

    /// Finds the witnesses, in the cube around the ball.
    pub fn search(&mut self) {
        let (graph, radius) = (Graph::default(), self.ball.radius.hi);
        let terms =
            [&self.own_tensors(&graph).map(|tensor| tensor.0).concat()[..], &self.sources(&graph)].concat();
        self.witnesses = Witnesses::find(&Self::in_coordinates(&terms), [[-radius, radius]; 3]);
    }

    /// The same with other throats.
    pub fn with(&self, throats: Vec<Throat>) -> Result<Self> {
        let (ball, input) =
            (arrange(&self.given, &throats, Some(&self.ball))?, corrected(self.given.clone(), &throats));
        Ok(Self { ball, input, throats, ..self.clone() })
    }

    /// K, ψ and P, as terms in the position.
    pub fn sources<'g>(&self, graph: &'g Graph) -> [Term<'g>; 3] {
        self.problem.sources(graph, |_| graph.number(0.0))
    }

    /// √(k² − Λ/3) on scri.
    pub fn k(&self) -> f64 {
        self.problem.effective_k().hi
    }

    /// Where a hole is of that kind.
    pub fn kerr(&self, hole: usize) -> Option<Kerr> {
        let (input, radius) = (&self.input.holes[hole], self.throats[hole].radius);
        let scale =
            flat_factor(self.k(), self.ball.radius, input.center) / crowding(self.k(), &self.given, hole);
        let horizon = match input.size {
            Size::Trumpet { mass, .. } => Dd::new(
                scale * (mass * mass - (length(self.given.holes[hole].spin).hi / mass).powi(2)).sqrt() / 2.0,
            ),
            Size::Mass(_) if input.boundary == Boundary::Minimal => radius / Dd::new(KERR_THROAT),
            _ => radius,
        };
        (input.kind == Kind::Kerr).then_some(Kerr { horizon, spin: input.spin, scale })
    }

    /// h, and the seed without Bowen and York's terms, as terms in the position. What a Kerr hole adds to h
    /// fades as the square of 1 − r², in the unit ball that a Möbius map centres on the hole.
    pub fn tensors<'g>(&self, graph: &'g Graph) -> [Symmetric<'g>; 2] {
        let kerrs = (0..self.throats.len())
            .filter_map(|hole| Some((self.kerr(hole)?, self.input.holes[hole].center)));
        kerrs.fold(self.own_tensors(graph), |[h, seed], (kerr, center)| {
            let unit = 1.0 / graph.constant(self.ball.radius);
            let x = scaled(Self::offset(graph, [Dd::default(); 3]), unit);
            let c = center.map(|x| graph.constant(x) * unit);
            let fade =
                (1.0 - dot(x, x)) * (1.0 - dot(c, c)) / (1.0 - 2.0 * dot(x, c) + dot(x, x) * dot(c, c));
            let [departure, curvature] = kerr.tensors(Self::offset(graph, center));
            [h + departure * (fade * fade), seed + curvature]
        })
    }

    /// h and the seed as the user wrote them.
    pub fn own_tensors<'g>(&self, graph: &'g Graph) -> [Symmetric<'g>; 2] {
        let keys = [Domain::Ball.metric(), Domain::Ball.seed()];
        let all: [Term<'g>; 12] =
            self.problem.keyed(std::array::from_fn(|n| keys[n / 6][n % 6]), graph, |_| graph.number(0.0));
        [0, 6].map(|first| Symmetric(std::array::from_fn(|n| all[first + n])))
    }

    /// h for terms that hold no field.
    pub fn metric<'g>(&self, graph: &'g Graph) -> Metric<'g> {
        Metric::new(self.tensors(graph)[0], Chart::gridless(graph))
    }

    /// Whether h is flat and only Bowen–York holes have a seed, whose divergence then vanishes.
    pub fn is_bowen_york(&self) -> bool {
        self.input.holes.iter().all(|hole| hole.kind == Kind::BowenYork)
            && !self.problem.has_source_fields()
            && self.own_tensors(&Graph::default())[1].is_zero()
            && self.is_given_flat()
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
        let square = |center: [Dd; 3]| dot(Self::offset(graph, center), Self::offset(graph, center));
        let radius = graph.constant(self.ball.radius);
        let inner = self.ball.holes.iter().filter(|(_, boundary)| *boundary == Boundary::Scri);
        inner.fold((radius * radius - square([Dd::default(); 3])) / (2.0 * radius), |omega, (sphere, _)| {
            omega * (1.0 - graph.constant(sphere.radius * sphere.radius) / square(sphere.center))
        })
    }

    /// Those of all holes. The spin of another kind of hole is in its own terms.
    pub fn bowen_york<'g>(&self, graph: &'g Graph) -> Symmetric<'g> {
        self.input.holes.iter().zip(&self.throats).fold(Symmetric::zero(graph), |sum, (hole, throat)| {
            let spin = if hole.kind == Kind::BowenYork { hole.spin } else { Default::default() };
            sum + bowen_york(Self::offset(graph, hole.center), throat.strength, hole.momentum, spin)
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
