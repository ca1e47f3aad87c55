//! Lays the patches of a ball out around its holes.
//!
//! Points and spheres are vectors of a Minkowski space, on which Möbius maps act linearly. Three
//! spheres span a hyperbolic plane, in which each is a line. Their shells meet at the point whose
//! summed distance from those lines is least, and share the circle normal to all three as their
//! axis, so that they have the same φ.

use super::ball::{Ball, Boundary, Cover, End, Sphere};
use super::map::{Map, Radial};
use super::vector::{Vector, cross, difference, dot, length, scaled, sum, unit};
use crate::real::{Dd, Number, elementary};

/// How far a shell reaches past the meeting point, in log ρ. More overlap takes fewer iterations,
/// but brings the edge nearer to the other holes, which takes more points.
const OVERLAP: f64 = 0.08;
const LEAST_OVERLAP: f64 = 0.02;
/// The least gap between a shell and a sphere that is not its own, in log ρ.
const CLEARANCE: f64 = 0.05;
/// Shells up to this depth in log ρ resolve scri well without a stretch.
const PLAIN_DEPTH: f64 = 3.0;

/// Why there is no layout. Holes count from 0.
#[derive(Debug, PartialEq)]
pub enum Obstruction {
    TouchesScri(usize),
    HolesOverlap,
    /// Scri is too near for the separation of the holes.
    ScriTooNear,
    /// This hole is too large for its distance from the other.
    TooLarge(usize),
}

/// The point x is (x, 1, |x|²), and the product of two points is −|x − y|²/2.
#[derive(Clone, Copy)]
struct Lifted(Vector<Dd>, Dd, Dd);

impl Lifted {
    /// A unit vector, whose product with a point is positive inside the sphere.
    fn sphere(Sphere { center, radius }: Sphere) -> Self {
        Self(center, Dd::new(1.0), dot(center, center) - radius * radius).times(Dd::new(1.0) / radius)
    }

    fn dot(self, other: Self) -> Dd {
        dot(self.0, other.0) - (self.1 * other.2 + self.2 * other.1).scaled(0.5)
    }

    fn times(self, factor: Dd) -> Self {
        Self(scaled(self.0, factor), self.1 * factor, self.2 * factor)
    }

    fn plus(self, other: Self, factor: Dd) -> Self {
        Self(sum(self.0, scaled(other.0, factor)), self.1 + other.1 * factor, self.2 + other.2 * factor)
    }

    /// The unit vector along the part that is normal to an orthonormal `basis`.
    fn normal_to(self, basis: &[Self]) -> Self {
        let rest = basis.iter().fold(self, |rest, &one| rest.plus(one, -rest.dot(one) / one.dot(one)));
        let square = rest.dot(rest);
        rest.times(Dd::new(1.0) / square.scaled(square.hi.signum()).square_root())
    }
}

/// Two unit vectors normal to `axis`. They are turned by an odd angle, so that no node lies in a
/// coordinate plane, where an expression may be 0/0.
fn across(axis: Vector<Dd>) -> [Vector<Dd>; 2] {
    let least = (0..3).min_by(|&a, &b| axis[a].hi.abs().total_cmp(&axis[b].hi.abs())).unwrap_or_default();
    let second = unit(cross(axis, [0, 1, 2].map(|a| Dd::new(f64::from(a == least)))));
    let first = unit(sum(scaled(unit(cross(second, axis)), Dd::new(24.0)), scaled(second, Dd::new(7.0))));
    [first, unit(cross(axis, first))]
}

/// The hyperbolic plane, or line, of the spheres, seen from the point where the shells meet.
struct Meeting {
    point: Lifted,
    /// For each sphere, the unit vector that points at it.
    headings: Vec<Lifted>,
    /// The spheres φ = π/2 and φ = 0.
    meridians: [Lifted; 2],
}

impl Meeting {
    /// At Σ weight·line.
    fn new(lines: &[Lifted], weights: &[f64], axis: Vector<Dd>) -> Self {
        let zero = Dd::default();
        let parts = lines.iter().zip(weights);
        let point = parts
            .fold(Lifted([zero; 3], zero, zero), |sum, (&line, &weight)| sum.plus(line, Dd::new(weight)));
        let point = point.normal_to(&[]);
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
    fn map(&self, index: usize, sphere: Sphere) -> Map {
        let inward = Dd::new(if index == 0 { -1.0 } else { 1.0 });
        let [near, far] = [inward, -inward].map(|sign| self.point.plus(self.headings[index], sign));
        let near = near.times(Dd::new(1.0) / near.1);
        let (pole, at_pole) = (near.0, |other: Lifted| difference(other.0, scaled(near.0, other.1)));
        let [first, second] = self.meridians.map(at_pole);
        let bend = scaled(at_pole(far), Dd::new(-0.5) / far.dot(near));
        let frame = [first, second, cross(first, second)];
        let mut map = Map { pole, bend, frame, outer: sphere.radius, radial: Radial::Core };
        map.outer = level(&map, sphere);
        map
    }
}

/// ρ on a sphere that is a level of it.
fn level(map: &Map, sphere: Sphere) -> Dd {
    length(map.preimage(sum(sphere.center, scaled(map.frame[0], sphere.radius)), |value| value))
}

/// The distances d of three lines from the point that sees them 120° apart, given the distance δ
/// between the two others of each: cosh δ = sinh d sinh d′ + ½ cosh d cosh d′.
fn meeting_distances(gaps: [f64; 3]) -> [f64; 3] {
    (0..200).fold([2.0_f64; 3], |d, _| {
        let misfits = [0, 1, 2].map(|i| {
            let (a, b) = (d[(i + 1) % 3], d[(i + 2) % 3]);
            gaps[i] - (a.sinh() * b.sinh() + 0.5 * a.cosh() * b.cosh()).max(1.0).acosh()
        });
        [0, 1, 2].map(|i| d[i] + 0.25 * (misfits.iter().sum::<f64>() - 2.0 * misfits[i]))
    })
}

/// The largest overlap at which the other shells keep clear of a line at this distance.
fn room(distance: f64) -> f64 {
    let clears = |overlap: &f64| {
        0.5 * distance.cosh() * overlap.cosh() - distance.sinh() * overlap.sinh() > CLEARANCE.cosh()
    };
    (0..=16)
        .rev()
        .map(|step| OVERLAP * f64::from(step) / 16.0)
        .find(clears)
        .filter(|_| distance > 0.0)
        .unwrap_or(0.0)
}

fn three_shells(spheres: [Sphere; 3], lines: &[Lifted], ends: [End; 3]) -> Result<Vec<Cover>, Obstruction> {
    if -lines[1].dot(lines[2]).hi <= 1.0 {
        return Err(Obstruction::HolesOverlap);
    }
    let distances =
        meeting_distances([0, 1, 2].map(|i| (-lines[(i + 1) % 3].dot(lines[(i + 2) % 3]).hi).acosh()));
    let nearest = (0..3).min_by(|&a, &b| distances[a].total_cmp(&distances[b])).unwrap_or_default();
    let overlap = room(distances[nearest]);
    if overlap < LEAST_OVERLAP {
        return Err(nearest.checked_sub(1).map_or(Obstruction::ScriTooNear, Obstruction::TooLarge));
    }
    let axis = difference(spheres[1].center, spheres[2].center);
    let meeting = Meeting::new(lines, &distances.map(|distance| 1.0 / distance.cosh()), axis);
    let shell = |index: usize| {
        let (mut map, depth) = (meeting.map(index, spheres[index]), Dd::new(distances[index] + overlap));
        map.radial = Radial::Shell { depth, stretch: 0.0 };
        if index == 0 {
            return Cover { map, ends: [End::Scri, End::Overlap] };
        }
        map.outer = map.outer * elementary::exp(depth);
        Cover { map, ends: [End::Overlap, ends[index]] }
    };
    Ok((0..3).map(shell).collect())
}

fn one_shell([scri, hole]: [Sphere; 2], lines: &[Lifted], end: End) -> Cover {
    let axis = if length(hole.center).hi > 0.0 { hole.center } else { [0.0, 0.0, 1.0].map(Dd::new) };
    let mut map = Meeting::new(lines, &[1.0; 2], axis).map(0, scri);
    let depth = elementary::log(map.outer / level(&map, hole));
    // A second scri needs its points as much as the first.
    let stretch = if end == End::Scri { 0.0 } else { (depth.hi / PLAIN_DEPTH).ln().max(0.0) * 2.0 };
    map.radial = Radial::Shell { depth, stretch: if stretch < 0.25 { 0.0 } else { stretch } };
    Cover { map, ends: [End::Scri, end] }
}

impl Ball {
    /// For at most two holes.
    pub fn arrange(radius: Dd, holes: &[(Sphere, Boundary)]) -> Result<Self, Obstruction> {
        let origin = [Dd::default(); 3];
        let scri = Sphere { center: origin, radius };
        let is_inside = |hole: &Sphere| (length(hole.center) + hole.radius).hi < radius.hi * (1.0 - 1e-9);
        if let Some(hole) = holes.iter().position(|(hole, _)| !is_inside(hole)) {
            return Err(Obstruction::TouchesScri(hole));
        }
        // Each points out of the domain.
        let mut lines = vec![Lifted::sphere(scri).times(Dd::new(-1.0))];
        lines.extend(holes.iter().map(|&(hole, _)| Lifted::sphere(hole)));
        let patches = match *holes {
            [] => {
                let axis = [0.0, 0.0, 1.0].map(Dd::new);
                let [first, second] = across(axis);
                let frame = [first, second, axis];
                let map = Map { pole: origin, bend: origin, frame, outer: radius, radial: Radial::Core };
                vec![Cover { map, ends: [End::Scri, End::Centre] }]
            }
            [(hole, boundary)] => vec![one_shell([scri, hole], &lines, boundary.into())],
            [first, second, ..] => {
                three_shells([scri, first.0, second.0], &lines, [End::Scri, first.1.into(), second.1.into()])?
            }
        };
        Ok(Self { radius, holes: holes.to_vec(), patches })
    }
}

impl Ball {
    /// Whether all spheres have the origin as their centre, so that any axis would do.
    pub fn is_concentric(&self) -> bool {
        self.holes.iter().all(|(hole, _)| length(hole.center).hi == 0.0)
    }

    /// A concentric ball with another axis.
    pub fn turned(&self, axis: Vector<Dd>) -> Self {
        let (mut ball, [first, second]) = (self.clone(), across(axis));
        ball.patches[0].map.frame = [first, second, unit(axis)];
        ball
    }
}
