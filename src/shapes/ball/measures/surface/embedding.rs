//! The geometry of a closed surface in the metric h.

use super::Angles;
use crate::atlas::Map;
use crate::atlas::vector::{cross, dot, scaled, sum};
use crate::expr::{Graph, Term};
use crate::shapes::ball::geometry::FreeData;

pub type Vector = [f64; 3];
type Matrix = [Vector; 3];

/// A symmetric tensor, from its components xx, xy, xz, yy, yz and zz.
pub(super) fn matrix(component: impl Fn(usize) -> f64) -> Matrix {
    [[0, 1, 2], [1, 3, 4], [2, 4, 5]].map(|row| row.map(&component))
}

pub(super) fn form(tensor: &Matrix, x: Vector, y: Vector) -> f64 {
    dot(tensor.map(|row| dot(row, x)), y)
}

/// ρ = exp(`heights`) as a function of the angles of one patch's map.
#[derive(Clone)]
pub struct Surface {
    pub patch: usize,
    pub angles: Angles,
    pub heights: Vec<f64>,
}

impl Surface {
    pub fn sphere(patch: usize, angles: Angles, radius: f64) -> Self {
        Self { patch, angles, heights: vec![radius.ln(); angles.points()] }
    }

    pub fn resampled(&self, angles: Angles) -> Self {
        Self { patch: self.patch, angles, heights: self.angles.resample(&self.heights, angles) }
    }

    pub fn raised(mut self, by: f64) -> Self {
        self.heights.iter_mut().for_each(|height| *height += by);
        self
    }

    /// (θ, ρ, φ) of a point.
    pub fn polar(&self, point: usize) -> Vector {
        let [theta, phi] = self.angles.at(point);
        [theta, self.heights[point].exp(), phi]
    }

    pub fn points(&self, map: &Map) -> Vec<Vector> {
        (0..self.heights.len()).map(|point| map.at_radius(self.polar(point))).collect()
    }
}

/// A surface at one of its points, in the physical metric.
pub struct Facet {
    pub position: Vector,
    /// ∂x/∂θ, and ∂x/∂φ over sin θ.
    pub tangents: [Vector; 2],
    /// Their three products.
    pub metric: [f64; 3],
    /// A_ab nᵇ, times the area in h for each unit of solid angle.
    pub traction: Vector,
}

impl Facet {
    /// For each unit of solid angle.
    pub fn area(&self) -> f64 {
        (self.metric[0] * self.metric[2] - self.metric[1] * self.metric[1]).sqrt()
    }
}

/// The surface at one of its points.
pub struct Element {
    pub position: Vector,
    pub tangents: [Vector; 2],
    pub metric: Matrix,
    /// The unit vector that points outwards.
    pub normal: Vector,
    /// H = ∇·n.
    pub bending: f64,
    /// The area for each unit of solid angle.
    pub area: f64,
    /// The factors of [`Angles::derivatives`] in the surface's Laplacian. The last three are those
    /// of its inverse metric.
    pub laplacian: [f64; 5],
}

pub struct Embedding(pub Vec<Element>);

impl Embedding {
    pub fn new(data: &FreeData, surface: &Surface) -> Self {
        let (map, angles, graph) = (&data.ball.patches[surface.patch].map, surface.angles, Graph::default());
        let (positions, metric) = (surface.points(map), data.metric(&graph));
        // ∇_b∇_c xᵃ = −Γᵃ_bc.
        let hessians = (0..3).flat_map(|a| metric.hessian(graph.position(a)).0);
        let terms: Vec<Term<'_>> = metric.h.0.into_iter().chain(metric.inverse.0).chain(hessians).collect();
        let values = FreeData::at_points(&terms, &positions);
        // About the pole, since a tiny surface far from the origin would lose its digits.
        let offsets = surface.points(&Map { pole: Default::default(), ..map.clone() });
        let slopes = [0, 1, 2].map(|a| angles.derivatives(&offsets.iter().map(|x| x[a]).collect::<Vec<_>>()));
        let handedness = dot(cross(map.frame[0], map.frame[1]), map.frame[2]).hi.signum();

        let element = |point: usize| {
            let [h, inverse, hessians @ ..] =
                [0, 6, 12, 18, 24].map(|first| matrix(|n| values[first + n][point]));
            let [u, w, uu, uw, ww] = [0, 1, 2, 3, 4].map(|order| [0, 1, 2].map(|a| slopes[a][order][point]));
            let (across, q) = (cross(u, w), [form(&h, u, u), form(&h, u, w), form(&h, w, w)]);
            let conormal = scaled(across, handedness / form(&inverse, across, across).sqrt());
            let determinant = q[0] * q[2] - q[1] * q[1];
            let raised = scaled([q[2], -2.0 * q[1], q[0]], 1.0 / determinant);
            let curving = |second: Vector, x, y| sum(second, hessians.map(|hessian| -form(&hessian, x, y)));
            let parts = [curving(uu, u, u), curving(uw, u, w), curving(ww, w, w)];
            let traced = [0, 1, 2].map(|a| dot(raised, parts.map(|part| part[a])));
            let [along_u, along_w] = [u, w].map(|tangent| form(&h, tangent, traced));
            let drift = [
                -raised[0] * along_u - raised[1] / 2.0 * along_w,
                -raised[1] / 2.0 * along_u - raised[2] * along_w,
            ];
            Element {
                position: positions[point],
                tangents: [u, scaled(w, 1.0 / angles.at(point)[0].sin())],
                metric: h,
                normal: inverse.map(|row| dot(row, conormal)),
                bending: -dot(conormal, traced),
                area: determinant.sqrt() / angles.at(point)[0].sin(),
                laplacian: [drift[0], drift[1], raised[0], raised[1], raised[2]],
            }
        };
        Self((0..angles.points()).map(element).collect())
    }
}

impl Element {
    /// h(x, y).
    pub fn inner(&self, x: Vector, y: Vector) -> f64 {
        form(&self.metric, x, y)
    }
}
