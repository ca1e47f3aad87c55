//! The coordinates in which a horizon is a graph s(θ, φ).
//!
//! The levels of s are prolate spheroids about the axis of a patch, with the minor half-axis b:
//!
//! ```text
//! y = (b sin θ cos φ, b sin θ sin φ, middle + √(b² + focal²) cos θ)
//! ```
//!
//! With J(y) = y/|y|², a patch's Möbius map is x = pole + J(J(y) + bend), and there b = eˢ. An
//! inverted chart has x = pole + J(y + bend) and b = e⁻ˢ, so its spheroids hold all but the pole.
//!
//! A horizon of a pair parts one of three ends, the holes and scri, from the other two. With a focus
//! in each of those two it stays a smooth graph, however tightly it wraps a small hole.

use super::angles::Angles;
use crate::atlas::vector::{difference, dot, length, scaled, sum};
use crate::atlas::{Ball, Map, Sphere};
use crate::real::Dd;

pub type Vector = [f64; 3];

/// A point of a surface, with its derivatives.
#[derive(Clone, Copy)]
pub struct Jet {
    pub offset: Vector,
    /// By θ and φ.
    pub first: [Vector; 2],
    /// By θθ, θφ and φφ.
    pub second: [Vector; 3],
    /// By s, or any vector that points out of the surface.
    pub outward: Vector,
}

fn invert(y: Vector) -> Vector {
    scaled(y, 1.0 / dot(y, y))
}

impl Jet {
    /// Its image under J.
    fn inverted(self) -> Self {
        let (y, [u, w]) = (self.offset, self.first);
        let inverse = 1.0 / dot(y, y);
        let push = |v: Vector| scaled(difference(v, scaled(y, 2.0 * dot(y, v) * inverse)), inverse);
        let curve = |second: Vector, a: Vector, b: Vector| {
            let (ya, yb) = (dot(y, a), dot(y, b));
            let mixed =
                sum(sum(scaled(a, yb), scaled(b, ya)), scaled(y, dot(a, b) - 4.0 * ya * yb * inverse));
            difference(push(second), scaled(mixed, 2.0 * inverse * inverse))
        };
        let [uu, uw, ww] = self.second;
        Self {
            offset: scaled(y, inverse),
            first: [push(u), push(w)],
            second: [curve(uu, u, u), curve(uw, u, w), curve(ww, w, w)],
            outward: push(self.outward),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Chart {
    /// Points are offsets from it, since a tiny surface far from the origin would lose its digits.
    pub pole: [Dd; 3],
    bend: Vector,
    frame: [Vector; 3],
    is_inverted: bool,
    middle: f64,
    focal: f64,
    /// Whether its φ is that of the patches.
    pub is_aligned: bool,
}

impl Chart {
    fn new(map: &Map, is_inverted: bool) -> Self {
        let (bend, frame) = (map.bend.map(|x| x.hi), map.frame.map(|direction| direction.map(|x| x.hi)));
        Self { pole: map.pole, bend, frame, is_inverted, middle: 0.0, focal: 0.0, is_aligned: true }
    }

    /// The sphere of the hole is one of its levels.
    pub fn of_sphere(ball: &Ball, hole: usize) -> Self {
        let chart = Self::new(&ball.patches[ball.patch_of_hole(hole)].map, false);
        Self { middle: chart.image(ball.holes[hole].0)[0], ..chart }
    }

    /// With a focus in each of two spheres, neither of which holds the other.
    pub fn between(map: &Map, is_inverted: bool, ends: [Sphere; 2]) -> Self {
        let chart = Self::new(map, is_inverted);
        let [first, second] = ends.map(|sphere| chart.image(sphere)[0]);
        Self { middle: (first + second) / 2.0, focal: (first - second).abs() / 2.0, ..chart }
    }

    /// Its levels run from `center` out to scri. A centre within `slack` of the axis is moved onto it.
    pub fn about(ball: &Ball, center: Vector, slack: f64) -> Self {
        let chart = Self::new(&ball.patches[0].map, false);
        let on_axis = scaled(chart.frame[2], dot(chart.frame[2], center));
        let is_aligned = length(difference(center, on_axis)) <= slack;
        let center = if is_aligned { on_axis } else { center };
        let bend = scaled(center, 1.0 / (ball.radius.hi.powi(2) - dot(center, center)));
        Self { pole: center.map(Dd::new), bend, is_aligned, ..chart }
    }

    /// s at a point, in a chart [`Self::about`] a centre.
    pub fn height(&self, point: Vector) -> f64 {
        -length(difference(invert(difference(point, self.pole.map(|x| x.hi))), self.bend)).ln()
    }

    pub fn has_foci(&self) -> bool {
        self.focal > 0.0
    }

    /// The sign of ds/db.
    pub fn sense(&self) -> f64 {
        if self.is_inverted { -1.0 } else { 1.0 }
    }

    /// The centre of a sphere, as an offset.
    pub fn center(&self, sphere: Sphere) -> Vector {
        difference(sphere.center, self.pole).map(|x| x.hi)
    }

    /// Where a sphere's image in y has its centre on the axis, and its radius.
    fn image(&self, sphere: Sphere) -> [f64; 2] {
        let (center, bend) = (self.center(sphere), self.bend);
        let power = dot(center, center) - sphere.radius.hi.powi(2);
        let divisor =
            if self.is_inverted { power } else { 1.0 - 2.0 * dot(bend, center) + dot(bend, bend) * power };
        [
            dot(difference(center, scaled(bend, power)), self.frame[2]) / divisor,
            sphere.radius.hi / divisor.abs(),
        ]
    }

    /// s on a sphere whose image holds both foci.
    pub fn on_sphere(&self, sphere: Sphere, theta: f64) -> f64 {
        let ([center, radius], (sin, cos), focal) = (self.image(sphere), theta.sin_cos(), self.focal);
        let shift = self.middle - center;
        let major = (radius * radius + (focal * focal - shift * shift) * sin * sin).sqrt() - shift * cos;
        self.sense() * (major * major - focal * focal).ln() / 2.0
    }

    /// s on a surface that just clears the spheres around the two foci.
    pub fn around_ends(&self, ends: [Sphere; 2], theta: f64) -> f64 {
        let part = |[center, radius]: [f64; 2]| {
            let (share, radius) =
                ((1.0 + (center - self.middle).signum() * theta.cos()) / 2.0, 1.05 * radius);
            share * (radius * (radius + 2.0 * self.focal)).ln() / 2.0
        };
        self.sense() * ends.map(|sphere| part(self.image(sphere))).iter().sum::<f64>()
    }

    /// The distance of a point from the line between the foci, over that along it from the nearer one.
    pub fn slenderness(&self, theta: f64, height: f64) -> f64 {
        let minor = (self.sense() * height).exp();
        minor * theta.sin() / (self.focal - (minor.hypot(self.focal) * theta.cos()).abs()).max(0.0)
    }

    fn is_bent(&self) -> bool {
        self.is_inverted || self.bend != [0.0; 3]
    }

    pub fn offset(&self, [theta, phi]: [f64; 2], height: f64) -> Vector {
        let (minor, (sin, cos), (sin_w, cos_w)) =
            ((self.sense() * height).exp(), theta.sin_cos(), phi.sin_cos());
        let along = self.middle + (minor * minor + self.focal * self.focal).sqrt() * cos;
        let y = [0, 1, 2]
            .map(|a| dot([minor * sin * cos_w, minor * sin * sin_w, along], self.frame.map(|e| e[a])));
        if self.is_bent() { invert(sum(if self.is_inverted { y } else { invert(y) }, self.bend)) } else { y }
    }

    pub fn position(&self, offset: Vector) -> Vector {
        sum(self.pole.map(|x| x.hi), offset)
    }

    /// `heights` are s and its derivatives by θ, φ, θθ, θφ and φφ.
    pub fn jet(&self, [theta, phi]: [f64; 2], heights: [f64; 6]) -> Jet {
        let ([log, u, w, uu, uw, ww], (sin, cos)) = (heights.map(|x| self.sense() * x), theta.sin_cos());
        let chained = |slope: f64, bend: f64| {
            [
                slope * u,
                slope * w,
                slope * uu + bend * u * u,
                slope * uw + bend * u * w,
                slope * ww + bend * w * w,
            ]
        };
        let b = log.exp();
        let a = (b * b + self.focal * self.focal).sqrt();
        let rate = b * b / a;
        let [b_u, b_w, b_uu, b_uw, b_ww] = chained(b, b);
        let [a_u, a_w, a_uu, a_uw, a_ww] = chained(rate, rate * (2.0 - rate / a));
        let (sin_w, cos_w) = phi.sin_cos();
        // From the components away from the axis, around it and along it.
        let vector = |away: f64, around: f64, along: f64| {
            let parts = [away * cos_w - around * sin_w, away * sin_w + around * cos_w, along];
            [0, 1, 2].map(|a| dot(parts, self.frame.map(|direction| direction[a])))
        };
        let jet = Jet {
            offset: vector(b * sin, 0.0, self.middle + a * cos),
            first: [
                vector(b_u * sin + b * cos, 0.0, a_u * cos - a * sin),
                vector(b_w * sin, b * sin, a_w * cos),
            ],
            second: [
                vector((b_uu - b) * sin + 2.0 * b_u * cos, 0.0, (a_uu - a) * cos - 2.0 * a_u * sin),
                vector(b_uw * sin + b_w * cos, b_u * sin + b * cos, a_uw * cos - a_w * sin),
                vector((b_ww - b) * sin, 2.0 * b_w * sin, a_ww * cos),
            ],
            outward: scaled(vector(b * sin, 0.0, rate * cos), self.sense()),
        };
        if !self.is_bent() {
            return jet;
        }
        let jet = if self.is_inverted { jet } else { jet.inverted() };
        Jet { offset: sum(jet.offset, self.bend), ..jet }.inverted()
    }
}

/// A graph in a chart.
#[derive(Clone)]
pub struct Surface {
    pub chart: Chart,
    pub angles: Angles,
    pub heights: Vec<f64>,
}

impl Surface {
    /// From s as a function of θ.
    pub fn of_revolution(chart: Chart, angles: Angles, height: impl Fn(f64) -> f64) -> Self {
        let rings = (0..angles.nu).flat_map(|i| std::iter::repeat_n(height(angles.theta(i)), angles.nw));
        Self { chart, angles, heights: rings.collect() }
    }

    pub fn of_sphere(chart: Chart, angles: Angles, sphere: Sphere) -> Self {
        Self::of_revolution(chart, angles, |theta| chart.on_sphere(sphere, theta))
    }

    pub fn resampled(&self, angles: Angles) -> Self {
        Self { chart: self.chart, angles, heights: self.angles.resample(&self.heights, angles) }
    }

    pub fn raised(&self, by: impl Fn(usize) -> f64) -> Self {
        let heights = self.heights.iter().enumerate().map(|(point, height)| height + by(point));
        Self { heights: heights.collect(), ..*self }
    }

    /// With `lift` added to s.
    pub fn offsets(&self, lift: f64) -> Vec<Vector> {
        let points = self.heights.iter().enumerate();
        points.map(|(point, height)| self.chart.offset(self.angles.at(point), height + lift)).collect()
    }

    pub fn points(&self) -> Vec<Vector> {
        self.offsets(0.0).into_iter().map(|offset| self.chart.position(offset)).collect()
    }

    /// The least and the greatest distance from the centre of a sphere, in its radii.
    pub fn reach(&self, sphere: Sphere) -> [f64; 2] {
        let center = self.chart.center(sphere);
        let reaches = self.offsets(0.0).into_iter().map(|x| length(difference(x, center)) / sphere.radius.hi);
        reaches.fold([f64::MAX, 0.0], |[least, most], reach| [least.min(reach), most.max(reach)])
    }
}
