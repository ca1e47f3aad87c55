//! One patch of a ball on one grid.

use super::FreeData;
use crate::atlas::ball::describe;
use crate::atlas::vector::{dot, length, scaled, sum};
use crate::atlas::{Boundary, Cover, End, Map};
use crate::expr::{Graph, Term};
use crate::geometry::chart::Chart;
use crate::geometry::{Charted, Formulas, Metric, Vector};
use crate::grid::Grid;
use crate::problem::Domain;
use crate::real::Real;
use crate::spectral::{Axis, GridSize, Topology};

pub struct Patch<'d> {
    pub data: &'d FreeData,
    pub cover: &'d Cover,
    pub grid: Grid,
}

impl FreeData {
    /// With a size for each.
    pub fn patches(&self, sizes: &[GridSize]) -> Vec<Patch<'_>> {
        let patch = |(cover, &size)| Patch {
            data: self,
            cover,
            grid: Grid::with_topology(size, Cover::topology(cover), &self.team),
        };
        self.ball.patches.iter().zip(sizes).map(patch).collect()
    }
}

/// The position in the grid's coordinates, and the gradients of those.
pub fn mapped<'g>(map: &Map, graph: &'g Graph) -> (Vector<'g>, [Vector<'g>; 3]) {
    let lift = |value| graph.constant(value);
    let angles @ [(sin_u, cos_u), (sin_w, cos_w)] =
        [Axis::U, Axis::W].map(|axis| graph.coordinate(axis).sin_cos());
    let radius = map.radius(graph.coordinate(Axis::V), lift, Term::exp);
    let [first, second, axis] = map.frame.map(|direction| direction.map(lift));
    let mix = |a: Vector<'g>, p: Term<'g>, b: Vector<'g>, q: Term<'g>| sum(scaled(a, p), scaled(b, q));
    let outward = mix(first, cos_w, second, sin_w);
    let by_xi = [
        scaled(mix(outward, cos_u, axis, -sin_u), 1.0 / radius),
        scaled(mix(outward, sin_u, axis, cos_u), 1.0 / radius.derivative(Axis::V)),
        scaled(mix(first, -sin_w / sin_u, second, cos_w / sin_u), 1.0 / radius),
    ];
    let xi = map.preimage([0, 1, 2].map(|index| graph.position(index)), lift);
    let chained = |gradient: Vector<'g>| {
        [0, 1, 2].map(|a| dot(gradient, xi.map(|xi| xi.derivative_by(graph.position(a)))))
    };
    (map.image(radius, angles, lift).0, by_xi.map(chained))
}

impl Patch<'_> {
    /// One of this rank's points.
    pub fn point(&self, point: usize) -> [f64; 3] {
        self.cover.map.point(self.grid.place(point))
    }

    /// ψ⁴ − 1 for the factor ψ by which the holes stretch the hyperboloid. A throat adds its image
    /// charge to ψ, and C and the spin add the cylinder of the areal radius (3C² + 6S²)^¼.
    fn stretching<'g>(&self, omega: Term<'g>) -> Term<'g> {
        let (data, graph, scri) = (self.data, omega.graph, self.data.ball.radius.hi);
        let (mut charges, mut cylinders) = (graph.number(1.0), graph.number(0.0));
        for (hole, throat) in data.input.holes.iter().zip(&data.throats) {
            let offset = FreeData::offset(graph, hole.center);
            let (nearness, room) =
                (omega / dot(offset, offset).sqrt(), (scri.powi(2) - length(hole.center).hi.powi(2)) / scri);
            let radius = if hole.boundary == Boundary::Scri {
                (throat.radius.hi * room).sqrt()
            } else {
                throat.radius.hi
            };
            let area = (3.0 * throat.strength.hi.powi(2) + 6.0 * dot(hole.spin, hole.spin).hi).sqrt();
            let areal = data.k() * area.sqrt() * nearness;
            charges = charges + 2.0 * radius / room * nearness;
            cylinders = cylinders + areal * (areal + 1.3 / (1.0 + data.k() * area.sqrt()));
        }
        charges.powi(4) - 1.0 + cylinders
    }
}

impl<T: Real> Charted<T> for Patch<'_> {
    fn domain(&self) -> Domain {
        Domain::Ball
    }

    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn ends(&self) -> [End; 2] {
        self.cover.ends
    }

    fn formulas<'a>(&'a self, graph: &'a Graph) -> Formulas<'a, T> {
        let ((position, gradients), [h, seed]) = (mapped(&self.cover.map, graph), self.data.tensors(graph));
        let offset = FreeData::offset(graph, self.cover.map.pole);
        Formulas {
            omega: self.data.omega(graph),
            metric: Metric::new(h, Chart::Ball { gradients }),
            seed: seed + self.data.bowen_york(graph),
            k: graph.constant(self.data.problem.mean_curvature()) / 3.0,
            scale: if self.grid.topology == Topology::Core {
                graph.number(1.0)
            } else {
                dot(offset, offset).sqrt()
            },
            position: Some(position),
            grid: &self.grid,
            inputs: Vec::new(),
            bands: Vec::new(),
        }
    }

    /// Exact for a flat ball with no holes.
    fn guess<'a>(&self, &Formulas { omega, metric, .. }: &Formulas<'a, T>) -> Term<'a> {
        let inside = 2.0 * omega / self.data.ball.radius.hi + self.stretching(omega);
        metric.inner(metric.gradient(omega), metric.gradient(omega))
            + inside * crate::geometry::sum(|a| metric.inverse[(a, a)]) / 3.0
    }

    fn describe(&self, point: usize) -> String {
        describe(self.point(point))
    }
}
