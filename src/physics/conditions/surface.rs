//! The surfaces of constant v, of which the spheres of holes and scri are two.

use crate::expr::Term;
use crate::geometry::{Metric, Vector, dot};
use crate::spectral::Axis;

#[derive(Clone, Copy)]
pub struct Sphere<'g> {
    /// The unit normal nᵃ towards larger v: out of a hole, and out of the ball.
    pub n: Vector<'g>,
    /// H = ∇·n.
    pub mean_curvature: Term<'g>,
}

impl<'g> Sphere<'g> {
    pub fn new(metric: &Metric<'g>) -> Self {
        let level = metric.h.0[0].graph.coordinate(Axis::V);
        let inverse = 1.0 / metric.inner(metric.gradient(level), metric.gradient(level)).sqrt();
        let n = metric.raise(metric.gradient(level)).map(|component| component * inverse);
        Self {
            n,
            mean_curvature: (metric.laplacian(level) - dot(metric.hessian(level).apply(n), n)) * inverse,
        }
    }
}
