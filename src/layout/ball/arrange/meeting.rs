//! Möbius maps that share an axis.
//!
//! Points and spheres are vectors of a Minkowski space, on which Möbius maps act linearly. Three
//! spheres span a hyperbolic plane, in which each is a line. Their shells share the circle normal to
//! all three as their axis, so that they have the same φ, and that plane is each meridian plane.

use crate::atlas::vector::{AXES, Vector, cross, difference, dot, length, scaled, sum, unit};
use crate::atlas::{Map, Radial, Sphere};
use crate::real::{Dd, Number};

/// The point x is (x, 1, |x|²), and the product of two points is −|x − y|²/2.
#[derive(Clone, Copy)]
pub struct Lifted(Vector<Dd>, Dd, Dd);

impl Lifted {
    pub fn point(x: Vector<Dd>) -> Self {
        Self(x, Dd::new(1.0), dot(x, x))
    }

    pub fn infinity() -> Self {
        Self(Default::default(), Dd::default(), Dd::new(1.0))
    }

    /// A unit vector, whose product with a point is positive inside the sphere.
    pub fn sphere(Sphere { center, radius }: Sphere) -> Self {
        Self(center, Dd::new(1.0), dot(center, center) - radius * radius).times(Dd::new(1.0) / radius)
    }

    pub fn dot(self, other: Self) -> Dd {
        dot(self.0, other.0) - (self.1 * other.2 + self.2 * other.1).scaled(0.5)
    }

    pub fn times(self, factor: Dd) -> Self {
        Self(scaled(self.0, factor), self.1 * factor, self.2 * factor)
    }

    pub fn plus(self, other: Self, factor: Dd) -> Self {
        Self(sum(self.0, scaled(other.0, factor)), self.1 + other.1 * factor, self.2 + other.2 * factor)
    }

    /// The normal of this sphere at one of its points, towards its inside.
    pub fn normal_at(self, x: Vector<Dd>) -> Vector<Dd> {
        difference(self.0, scaled(x, self.1))
    }

    /// The unit vector along the part that is normal to an orthonormal `basis`.
    pub fn normal_to(self, basis: &[Self]) -> Self {
        let rest = basis.iter().fold(self, |rest, &one| rest.plus(one, -rest.dot(one) / one.dot(one)));
        let square = rest.dot(rest);
        rest.times(Dd::new(1.0) / square.scaled(square.hi.signum()).square_root())
    }
}

/// Two unit vectors normal to `axis`. They are turned by an odd angle, so that no node lies in a
/// coordinate plane, where an expression may be 0/0.
pub fn across(axis: Vector<Dd>) -> [Vector<Dd>; 2] {
    let least = (0..3).min_by(|&a, &b| axis[a].hi.abs().total_cmp(&axis[b].hi.abs())).unwrap_or_default();
    let second = unit(cross(axis, AXES[least].map(Dd::new)));
    let first = unit(sum(scaled(unit(cross(second, axis)), Dd::new(24.0)), scaled(second, Dd::new(7.0))));
    [first, unit(cross(axis, first))]
}

/// The hyperbolic plane, or line, of the spheres, seen from the point where the shells meet.
pub struct Meeting {
    pub point: Lifted,
    /// For each sphere, the unit vector that points at it.
    pub headings: Vec<Lifted>,
    /// The spheres φ = π/2 and φ = 0.
    meridians: [Lifted; 2],
}

impl Meeting {
    /// At Σ weight·line.
    pub fn new(lines: &[Lifted], weights: &[f64], axis: Vector<Dd>) -> Self {
        let zero = Dd::default();
        let parts = lines.iter().zip(weights);
        let point = parts
            .fold(Lifted([zero; 3], zero, zero), |sum, (&line, &weight)| sum.plus(line, Dd::new(weight)));
        Self::at(lines, point, axis)
    }

    pub fn at(lines: &[Lifted], point: Lifted, axis: Vector<Dd>) -> Self {
        let (point, zero) = (point.normal_to(&[]), Dd::default());
        let headings: Vec<Lifted> = lines.iter().map(|line| line.normal_to(&[point])).collect();
        let mut basis = vec![point];
        for heading in &headings[..lines.len() - 1] {
            basis.push(heading.normal_to(&basis));
        }
        let meridians = across(axis).map(|normal| {
            basis.push(Lifted(normal, zero, zero).normal_to(&basis));
            basis[basis.len() - 1]
        });
        Self { point, headings, meridians }
    }

    /// The map in which sphere `index` is a level of ρ, with `outer` on that sphere. Sphere 0 is scri.
    pub fn map(&self, index: usize, sphere: Sphere) -> Map {
        let inward = Dd::new(if index == 0 { -1.0 } else { 1.0 });
        let [near, far] = [inward, -inward].map(|sign| self.point.plus(self.headings[index], sign));
        let near = near.times(Dd::new(1.0) / near.1);
        let (pole, at_pole) = (near.0, |other: Lifted| other.normal_at(near.0));
        let [first, second] = self.meridians.map(at_pole);
        let bend = scaled(at_pole(far), Dd::new(-0.5) / far.dot(near));
        let frame = [first, second, cross(first, second)];
        let mut map = Map { pole, bend, frame, outer: sphere.radius, radial: Radial::Core, oval: None };
        map.outer = level(&map, sphere);
        map
    }
}

/// ρ on a sphere that is a level of it.
pub fn level(map: &Map, sphere: Sphere) -> Dd {
    length(map.preimage(sum(sphere.center, scaled(map.frame[0], sphere.radius)), |value| value))
}
