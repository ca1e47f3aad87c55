//! An axisymmetric slice of Kerr of mass 1, given by its ingoing time v and its radius r as functions of ξ and of
//! Boyer and Lindquist's θ. With Δ = r² − 2r + a², Σ = r² + a² cos²θ and Λ = (r² + a²)² − Δ a² sin²θ:
//!
//! ```text
//! ds² = (Σ/Λ) (−Δ dv² + 2 (r² + a²) dv dr − a² sin²θ dr²) + Σ dθ² + Φ² (dφ − ω dt)²
//! Φ² = (Λ/Σ) sin²θ      ω = 2ar/Λ      dt = dv − (r² + a²) dr/Δ
//! ```
//!
//! Components along ξ and θ are those of vectors orthogonal to ∂_φ. Neither they nor F = −dω∧dt are singular on
//! the future horizon.

use super::tensors::{at, gradient, position};
use crate::atlas::vector::{cross, dot, scaled};
use crate::expr::{Graph, Term};
use crate::geometry::{Symmetric, Vector, sum};

/// The components ξξ, ξθ, θθ, ξφ, θφ and φφ.
pub type Components<'g> = [Term<'g>; 6];

pub struct Embedding<'g> {
    pub metric: Components<'g>,
    /// Half the Lie derivative of the metric along the future normal.
    pub curvature: Components<'g>,
    /// F(∂_ξ, ∂_θ).
    pub twist: Term<'g>,
}

/// The first three terms of ds², Φ², and the dual of F, with (v, r, θ) for the position.
fn kerr(graph: &Graph, a: f64) -> (Symmetric<'_>, Term<'_>, Vector<'_>) {
    let ([_, r, theta], zero) = (position(graph), graph.number(0.0));
    let (sin, cos) = theta.sin_cos();
    let (wide, across) = (r * r + a * a, a * a * sin * sin);
    let (delta, sigma) = (wide - 2.0 * r, wide - across);
    let lambda = wide * wide - delta * across;
    let ratio = sigma / lambda;
    let omega = gradient(2.0 * a * r / lambda);
    // ∂_θ ω over Δ.
    let reduced = 4.0 * a.powi(3) * r * sin * cos / (lambda * lambda);
    let metric = Symmetric([-ratio * delta, ratio * wide, zero, -ratio * across, zero, sigma]);
    (metric, sin * sin / ratio, [-wide * reduced, -omega[2], omega[1]])
}

impl<'g> Embedding<'g> {
    /// `point` is (v, r, θ), and `partial` differentiates by ξ or θ.
    pub fn new(a: f64, point: Vector<'g>, partial: impl Fn(Term<'g>, usize) -> Term<'g>) -> Self {
        let graph = point[0].graph;
        let (metric, circle, field) = kerr(graph, a);
        let slopes = position(graph).map(|x| Symmetric(at(metric.0.map(|g| g.derivative_by(x)), point)));
        let (metric, field, growth) =
            (Symmetric(at(metric.0, point)), at(field, point), at(gradient(circle), point));
        let [circle] = at([circle], point);

        let e = [0, 1].map(|i| point.map(|x| partial(x, i)));
        let (inverse, covector) = (metric.inverse(), cross(e[1], e[0]));
        let covector = scaled(covector, 1.0 / (-inverse.form(covector, covector)).sqrt());
        let normal = inverse.apply(covector);

        let rate = |along: Vector<'g>, x, y| sum(|c| along[c] * slopes[c].form(x, y));
        let meridional = |i: usize, j: usize| {
            0.5 * (rate(normal, e[i], e[j]) - rate(e[i], normal, e[j]) - rate(e[j], normal, e[i]))
                - dot(covector, e[i].map(|x| partial(x, j)))
        };
        let mixed = |i: usize| 0.5 * circle * dot(field, cross(normal, e[i]));
        let (induced, zero) = (|i: usize, j: usize| metric.form(e[i], e[j]), graph.number(0.0));
        Self {
            metric: [induced(0, 0), induced(0, 1), induced(1, 1), zero, zero, circle],
            curvature: [
                meridional(0, 0),
                meridional(0, 1),
                meridional(1, 1),
                mixed(0),
                mixed(1),
                0.5 * dot(normal, growth),
            ],
            twist: dot(field, cross(e[0], e[1])),
        }
    }

    /// K.
    pub fn mean_curvature(&self) -> Term<'g> {
        let (g, k) = (self.metric, self.curvature);
        (k[0] * g[2] - 2.0 * k[1] * g[1] + k[2] * g[0]) / (g[0] * g[2] - g[1] * g[1]) + k[5] / g[5]
    }
}
