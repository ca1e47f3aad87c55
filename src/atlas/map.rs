//! The map of one patch of a ball, from the grid's (u, v, w) to Cartesian coordinates.
//!
//! With u = θ, w = φ and the unit vector n(θ, φ) in the patch's frame,
//!
//! ```text
//! ξ = ρ(v) n        x = pole + (ξ + b|ξ|²)/D        D = 1 + 2 b·ξ + |b|²|ξ|²
//! ```
//!
//! That is a Möbius map: it takes spheres to spheres, and |dx| = |dξ|/D. With an [`Oval`], each
//! meridian plane of ξ is first mapped onto itself. Then only the shell's own sphere is a level of ρ,
//! and the coordinates are still orthogonal.

use super::oval::Oval;
use super::vector::{Vector, dot, scaled, sum};
use crate::real::elementary::{atan2, exp, sin_cos};
use crate::real::{Arithmetic, Complex, Dd, Number};
use serde::{Deserialize, Serialize};

/// How ρ falls along a row, from `outer` at v = 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum Radial {
    /// ρ = outer·v. A row is the half v > 0 of a diameter.
    Core,
    /// A core with ρ = outer·sinh(κv)/sinh κ, which draws its points to the centre. Only older files have it.
    Focused { stretch: f64 },
    /// ρ = outer·exp(−depth·g((1 − v)/2)), with g(t) = (e^{κt} − 1)/(e^κ − 1) and κ = `stretch`.
    /// At κ = 0, v is linear in log ρ. A positive κ moves points outwards.
    Shell { depth: Dd, stretch: f64 },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Map {
    /// The image of ρ = 0.
    pub pole: Vector<Dd>,
    /// b. The image of ρ = ∞ is pole + b/|b|².
    pub bend: Vector<Dd>,
    /// The directions of (θ, φ) = (π/2, 0) and (π/2, π/2), and of θ = 0.
    pub frame: [Vector<Dd>; 3],
    pub outer: Dd,
    pub radial: Radial,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub oval: Option<Oval>,
}

/// (ξ + b|ξ|²)/D, and D. The map with −b is its inverse.
fn bent<A: Arithmetic>(xi: Vector<A>, square: A, bend: Vector<A>, one: A) -> (Vector<A>, A) {
    let along = dot(bend, xi);
    let divisor = one + (along + along) + dot(bend, bend) * square;
    (scaled(sum(xi, scaled(bend, square)), one / divisor), divisor)
}

/// pa + qb.
fn mix<A: Arithmetic>(a: Vector<A>, p: A, b: Vector<A>, q: A) -> Vector<A> {
    sum(scaled(a, p), scaled(b, q))
}

impl Map {
    /// ρ(v) in any arithmetic, into which `lift` takes a number.
    pub fn radius<A: Arithmetic>(&self, v: A, lift: impl Fn(Dd) -> A, exp: impl Fn(A) -> A) -> A {
        let (depth, stretch) = match self.radial {
            Radial::Core => return lift(self.outer) * v,
            Radial::Focused { stretch } => {
                let (rate, wave) = (lift(Dd::new(stretch)), |x: A| exp(x) - exp(-x));
                return lift(self.outer) * wave(rate * v) / wave(rate);
            }
            Radial::Shell { depth, stretch } => (depth, stretch),
        };
        let [one, half, rate] = [1.0, 0.5, stretch].map(|value| lift(Dd::new(value)));
        let inward = (one - v) * half;
        let fraction = if stretch == 0.0 { inward } else { (exp(rate * inward) - one) / (exp(rate) - one) };
        lift(self.outer) * exp(-(lift(depth) * fraction))
    }

    /// ξ along and across the axis, and its derivative by log ρ, given (sin, cos) of θ.
    fn in_plane<A: Arithmetic>(&self, radius: A, theta: (A, A), lift: impl Fn(Dd) -> A) -> [Complex<A>; 2] {
        let direction = Complex::new(theta.1, theta.0);
        let Some(oval) = self.oval else { return [direction.times(radius); 2] };
        let sphere = lift(oval.sphere);
        oval.of(oval.slid(direction, 1.0, &lift).times(radius / sphere), lift)
            .map(|value| value.times(sphere))
    }

    /// ξ and |ξ|² at the radius ρ, given (sin, cos) of θ and of φ.
    fn xi<A: Arithmetic>(
        &self,
        radius: A,
        [theta, phi]: [(A, A); 2],
        lift: impl Fn(Dd) -> A,
    ) -> (Vector<A>, A) {
        let [first, second, axis] = self.frame.map(|direction| direction.map(&lift));
        let across = mix(first, phi.1, second, phi.0);
        if self.oval.is_some() {
            let [xi, _] = self.in_plane(radius, theta, &lift);
            (mix(across, xi.im, axis, xi.re), xi.square())
        } else {
            (scaled(mix(across, theta.0, axis, theta.1), radius), radius * radius)
        }
    }

    /// x and D there.
    pub fn image<A: Arithmetic>(
        &self,
        radius: A,
        angles: [(A, A); 2],
        lift: impl Fn(Dd) -> A,
    ) -> (Vector<A>, A) {
        let (xi, square) = self.xi(radius, angles, &lift);
        let (offset, divisor) = bent(xi, square, self.bend.map(&lift), lift(Dd::new(1.0)));
        (sum(self.pole.map(&lift), offset), divisor)
    }

    /// ξ of a point.
    pub fn preimage<A: Arithmetic>(&self, x: Vector<A>, lift: impl Fn(Dd) -> A) -> Vector<A> {
        let offset = sum(x, self.pole.map(|component| lift(-component)));
        bent(offset, dot(offset, offset), self.bend.map(|component| lift(-component)), lift(Dd::new(1.0))).0
    }

    /// The point at (θ, ρ, φ).
    pub fn at_radius(&self, [theta, radius, phi]: [f64; 3]) -> [f64; 3] {
        self.image(radius, [theta.sin_cos(), phi.sin_cos()], |value| value.hi).0
    }

    /// The point at (u, v, w).
    pub fn point(&self, [u, v, w]: [f64; 3]) -> [f64; 3] {
        self.at_radius([u, self.radius(v, |value| value.hi, f64::exp), w])
    }

    /// (θ, ρ, φ) of a point, with φ in [0, 2π].
    pub fn polar(&self, point: [f64; 3]) -> [f64; 3] {
        let xi = self.preimage(point, |value| value.hi);
        let [first, second, along] = self.frame.map(|direction| dot(direction.map(|value| value.hi), xi));
        let (along, across) = self.oval.map_or((along, first.hypot(second)), |oval| {
            let zeta = oval.inverse(Complex::new(along, first.hypot(second)).times(1.0 / oval.sphere.hi));
            let level = zeta.length();
            let turn =
                oval.slid(zeta.times(1.0 / level), -1.0, |value| value.hi).times(level * oval.sphere.hi);
            (turn.re, turn.im.abs())
        });
        [across.atan2(along), across.hypot(along), second.atan2(first).rem_euclid(std::f64::consts::TAU)]
    }

    /// v at the radius ρ. Far outside a stretched shell there is none, and it is not finite.
    pub fn height(&self, radius: f64) -> f64 {
        let (depth, stretch) = match self.radial {
            Radial::Core => return radius / self.outer.hi,
            Radial::Focused { stretch } => {
                return (radius / self.outer.hi * stretch.sinh()).asinh() / stretch;
            }
            Radial::Shell { depth, stretch } => (depth, stretch),
        };
        let fraction = (self.outer.hi / radius).ln() / depth.hi;
        1.0 - 2.0 * if stretch == 0.0 { fraction } else { (fraction * stretch.exp_m1()).ln_1p() / stretch }
    }

    /// As [`Self::point`], to all digits.
    pub fn exact_point(&self, [u, v, w]: [Dd; 3]) -> Vector<Dd> {
        self.image(self.radius(v, |value| value, exp), [u, w].map(sin_cos), |value| value).0
    }

    /// The inverse of that: (u, v, w) of a point of the patch, with w in [−π, π].
    pub fn exact_place(&self, point: Vector<Dd>) -> [Dd; 3] {
        let (xi, one) = (self.preimage(point, |value| value), Dd::new(1.0));
        let [first, second, along] = self.frame.map(|direction| dot(direction, xi));
        let mut plane = Complex::new(along, Complex::new(first, second).square().square_root());
        if let Some(oval) = self.oval {
            plane = oval.exact_inverse(plane.times(one / oval.sphere)).times(oval.sphere);
        }
        let radius = plane.square().square_root();
        let turn = self.oval.map_or(plane, |oval| oval.slid(plane.times(one / radius), -1.0, |value| value));
        // One step of Newton's method doubles the digits of v.
        let miss = |v: Dd| self.radius(v, |value| value, exp) - radius;
        let (v, step) = (Dd::new(self.height(radius.hi)), Dd::new(1e-11));
        let slope = (miss(v + step) - miss(v - step)) / (step + step);
        [atan2(turn.im, turn.re), v - miss(v) / slope, atan2(second, first)]
    }

    /// Whether both have the same φ.
    pub fn shares_axis_with(&self, other: &Self) -> bool {
        [[1.0, 0.5, 1.0], [2.0, 0.5, 2.5]].into_iter().all(|place| {
            let xi = other.preimage(self.exact_point(place.map(Dd::new)), |value| value);
            let phi = atan2(dot(other.frame[1], xi), dot(other.frame[0], xi));
            (phi - Dd::new(place[2])).hi.abs() < 1e-20
        })
    }

    /// Whether both have the same θ and φ, and so differ only in the range of ρ.
    pub fn shares_rows_with(&self, other: &Self) -> bool {
        (self.pole, self.bend, self.frame, self.oval) == (other.pole, other.bend, other.frame, other.oval)
    }

    /// The flat area of a level of ρ, for each unit of solid angle at (θ, φ). Not on the axis.
    pub fn area(&self, radius: f64, angles: [f64; 2]) -> f64 {
        let angles = angles.map(f64::sin_cos);
        let [xi, slope] = self.in_plane(radius, angles[0], |value| value.hi);
        let density = self.oval.map_or(1.0, |oval| oval.node_density(angles[0].1, |value| value.hi));
        slope.length() * xi.im
            / (density * angles[0].0)
            / self.image(radius, angles, |value| value.hi).1.powi(2)
    }

    /// The gradients by ξ of θ, v and φ, and their squares, given ρ with dρ/dv.
    fn gradients_by_xi<A: Arithmetic>(
        &self,
        [radius, rate]: [A; 2],
        [theta, (sin, cos)]: [(A, A); 2],
        lift: impl Fn(Dd) -> A,
    ) -> ([Vector<A>; 3], [A; 3]) {
        let [first, second, axis] = self.frame.map(|direction| direction.map(&lift));
        let (outward, around, one) =
            (mix(first, cos, second, sin), mix(first, -sin, second, cos), lift(Dd::new(1.0)));
        let Some(oval) = self.oval else {
            // Each factor depends on v alone or not on v, which makes these cheaper.
            let (inverse, cosecant) = (one / radius, one / theta.0);
            let gradients = [
                scaled(mix(outward, theta.1, axis, -theta.0), inverse),
                scaled(mix(outward, theta.0, axis, theta.1), one / rate),
                scaled(scaled(around, cosecant), inverse),
            ];
            return (gradients, [inverse, one / rate, inverse * cosecant].map(|length| length * length));
        };
        let [xi, slope] = self.in_plane(radius, theta, &lift);
        let [polar, radial] =
            [oval.node_density(theta.1, &lift), radius / rate].map(|factor| slope.under(factor));
        let gradients = [
            mix(outward, polar.re, axis, polar.im),
            mix(outward, -radial.im, axis, radial.re),
            scaled(around, one / xi.im),
        ];
        (gradients, [polar.square(), radial.square(), (one / xi.im) * (one / xi.im)])
    }

    /// The gradients by x of θ, v and φ, and their squares over D². With y = x − pole, the Möbius map turns a
    /// gradient g by ξ into D (g + 2b ξ·g − 2y (b + |b|²ξ)·g).
    pub fn gradients<A: Arithmetic>(
        &self,
        radii: [A; 2],
        angles: [(A, A); 2],
        lift: impl Fn(Dd) -> A,
    ) -> ([Vector<A>; 3], [A; 3]) {
        let ((xi, square), bend) = (self.xi(radii[0], angles, &lift), self.bend.map(&lift));
        let ((offset, divisor), two) = (bent(xi, square, bend, lift(Dd::new(1.0))), lift(Dd::new(2.0)));
        let (gradients, squares) = self.gradients_by_xi(radii, angles, &lift);
        let (twice, tilt) = (scaled(bend, two), mix(bend, two, xi, two * dot(bend, bend)));
        let turned = |g: Vector<A>| scaled(sum(g, mix(twice, dot(xi, g), offset, -dot(tilt, g))), divisor);
        (gradients.map(turned), squares)
    }

    /// ρ on the inner sphere; 0 for a core.
    pub fn inner(&self) -> f64 {
        match self.radial {
            Radial::Core | Radial::Focused { .. } => 0.0,
            Radial::Shell { depth, .. } => self.outer.hi * (-depth.hi).exp(),
        }
    }
}
