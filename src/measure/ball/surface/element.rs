//! The geometry of a surface at one point, in the metric h.

use super::chart::{Jet, Vector};
use crate::atlas::vector::{cross, dot, scaled, sum};
use crate::layout::ball::Ambient;

pub struct Element {
    /// The unit vector that points outwards.
    pub normal: Vector,
    /// The part of the jet's `outward` along that.
    pub rise: f64,
    /// H = ∇·n.
    pub mean_curvature: f64,
    /// The area for each unit of solid angle.
    pub area: f64,
    /// The factors of the derivatives by θ, φ, θθ, θφ and φφ in the surface's Laplacian. The last
    /// three are those of its inverse metric.
    pub laplacian: [f64; 5],
}

impl Element {
    pub fn new(jet: &Jet, Ambient { metric: h, inverse, hessians, .. }: &Ambient, sin_theta: f64) -> Self {
        let ([u, w], [uu, uw, ww]) = (jet.first, jet.second);
        let (across, q) = (cross(u, w), [h.form(u, u), h.form(u, w), h.form(w, w)]);
        let conormal =
            scaled(across, dot(across, jet.outward).signum() / inverse.form(across, across).sqrt());
        let determinant = q[0] * q[2] - q[1] * q[1];
        let raised = scaled([q[2], -2.0 * q[1], q[0]], 1.0 / determinant);
        let covariant =
            |second: Vector, x, y| sum(second, hessians.each_ref().map(|hessian| -hessian.form(x, y)));
        let parts = [covariant(uu, u, u), covariant(uw, u, w), covariant(ww, w, w)];
        let traced = [0, 1, 2].map(|a| dot(raised, parts.map(|part| part[a])));
        let [along_u, along_w] = [u, w].map(|tangent| h.form(tangent, traced));
        let drift = [
            -raised[0] * along_u - raised[1] / 2.0 * along_w,
            -raised[1] / 2.0 * along_u - raised[2] * along_w,
        ];
        Self {
            normal: inverse.apply(conormal),
            rise: dot(conormal, jet.outward),
            mean_curvature: -dot(conormal, traced),
            area: determinant.sqrt() / sin_theta,
            laplacian: [drift[0], drift[1], raised[0], raised[1], raised[2]],
        }
    }
}
