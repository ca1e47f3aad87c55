//! The momentum of a hole. About a translation ξ, with n pointing outwards, it is the flux
//!
//! ```text
//! P(ξ) = −(1/8π) ∮ A_ab ξᵃnᵇ dA
//! ```
//!
//! Where h is flat, that is the same through any surface. A hole that curves h has a part of its momentum outside
//! any surface: −(1/16π) ∫ Aᵃᵇ ξ·∇h_ab dV, of its own h. So the flux is taken some masses away, where that part is
//! small, and Bowen and York's term for the flux can stand for A in it.

use super::search::{Finder, chart_of_hole};
use super::surface::{Angles, Slice, Surface, Vector};
use crate::atlas::Sphere;
use crate::atlas::vector::{difference, dot, length, scaled, sum};
use crate::expr::Graph;
use crate::geometry::Symmetric;
use crate::layout::ball::FreeData;
use crate::physics::holes::{Hole, bowen_york_seed};
use crate::real::Dd;

/// In the hole's masses. There the part outside is under 0.3% of the momentum.
const FAR: f64 = 6.0;
/// The directions and the radii on which that part is summed. Its integrand is nearly a polynomial in both.
const DIRECTIONS: Angles = Angles { nu: 10, nw: 10 };
const RADII: Angles = Angles { nu: 10, nw: 1 };

/// The radius of the sphere through which the flux is taken. It keeps half the way from all other spheres.
fn distance(data: &FreeData, number: usize) -> f64 {
    let (hole, Sphere { center, radius }) = (&data.holes[number], data.ball.holes[number].0);
    let to_other = |other: &Sphere| (length(difference(other.center, center)) - other.radius).hi;
    let others = data.ball.holes.iter().map(|(sphere, _)| sphere).filter(|sphere| sphere.center != center);
    let room = others.map(to_other).fold(data.ball.radius.hi - hole.site.distance, f64::min);
    (FAR * hole.mass * hole.site.scale()).max(2.0 * radius.hi).min((radius.hi + room) / 2.0)
}

/// The part of the momentum between a sphere with this `flux` and scri.
fn outside(data: &FreeData, hole: &Hole, radius: f64, flux: Vector) -> Vector {
    let graph = Graph::default();
    let [departure, _] = hole.tensors(&graph, data.ball.radius);
    let a = bowen_york_seed(hole.offset(&graph), Dd::default(), flux.map(Dd::new), Default::default());
    let slope = |c: usize| Symmetric(departure.0.map(|component| component.derivative_by(graph.position(c))));
    let (center, mut points, mut volumes) = (hole.input.center.map(|x| x.hi), Vec::new(), Vec::new());
    let (of_rings, of_radii) = (DIRECTIONS.weights(), RADII.weights());
    for direction in 0..DIRECTIONS.points() {
        let [theta, phi] = DIRECTIONS.at(direction);
        let n = [theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos()];
        let to_scri = (data.ball.radius.hi.powi(2) - dot(center, center) + dot(center, n).powi(2)).sqrt()
            - dot(center, n);
        // Fejér's rule in 1/r.
        let width = 1.0 / radius - 1.0 / to_scri;
        for (node, weight) in of_radii.iter().enumerate() {
            let r = 1.0 / (1.0 / to_scri + width * (1.0 + RADII.theta(node).cos()) / 2.0);
            points.push(sum(center, scaled(n, r)));
            volumes.push(of_rings[direction / DIRECTIONS.nw] * weight * width * r.powi(4));
        }
    }
    let values = FreeData::at_points(&[0, 1, 2].map(|c| a.contract(slope(c))), &points);
    [0, 1, 2]
        .map(|c| -0.25 * values[c].iter().zip(&volumes).map(|(value, volume)| value * volume).sum::<f64>())
}

/// Collective.
pub fn momentum(data: &FreeData, slice: &Slice, number: usize) -> Vector {
    let (hole, sphere) = (&data.holes[number], data.ball.holes[number].0);
    if data.has_exact_fluxes() {
        return hole.momentum().map(|x| x.hi);
    }
    let finder = Finder::new(data, slice, 1.0);
    let size = finder.probe().slice.size(data.ball.patch_of_hole(number));
    let flux_through = |sphere: Sphere| {
        let angles = Angles { nu: size.nu.max(DIRECTIONS.nu), nw: size.nw };
        let facets =
            finder.probe().facets(&Surface::of_sphere(chart_of_hole(&data.ball, number), angles, sphere));
        [0, 1, 2].map(|a| 0.0 - angles.mean(|point| facets[point].traction[a]) / 2.0)
    };
    if hole.tensors(&Graph::default(), data.ball.radius)[0].is_zero() {
        return flux_through(sphere);
    }
    let radius = distance(data, number);
    let flux = flux_through(Sphere { radius: Dd::new(radius), ..sphere });
    sum(flux, outside(data, hole, radius, flux))
}
