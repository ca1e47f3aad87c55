//! Lays the patches of a ball out around its holes.
//!
//! Three shells between spheres meet at the point whose summed distance from their lines is least.
//! Where those have too little room, the shells end in ovals.

use super::ball::{Ball, Boundary, Cover, End, Sphere};
use super::map::{Map, Radial};
use super::meeting::{Lifted, Meeting, across, level};
use super::trio::Trio;
use super::vector::{Vector, length, unit};
use crate::real::{Dd, elementary};

/// How far a shell reaches past the meeting point, in log ρ. More overlap takes fewer iterations,
/// but brings the edge nearer to the other holes, which takes more points.
const OVERLAP: f64 = 0.08;
/// A fit that began between spheres stays there down to this.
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
    /// This hole all but touches scri.
    NearScri(usize),
    /// This hole, the larger, all but touches the other.
    NearOther(usize),
}

/// The distances d of three lines from the point that sees them 120° apart, given the distance δ
/// between the two others of each: cosh δ = sinh d sinh d′ + ½ cosh d cosh d′.
/// There are none if one line is too near the two others.
fn meeting_distances(gaps: [f64; 3]) -> Option<[f64; 3]> {
    let misfits = |d: [f64; 3]| {
        [0, 1, 2].map(|i| {
            let (a, b) = (d[(i + 1) % 3], d[(i + 2) % 3]);
            gaps[i] - (a.sinh() * b.sinh() + 0.5 * a.cosh() * b.cosh()).max(1.0).acosh()
        })
    };
    let distances = (0..200).fold([2.0_f64; 3], |d, _| {
        let misfits = misfits(d);
        [0, 1, 2].map(|i| d[i] + 0.25 * (misfits.iter().sum::<f64>() - 2.0 * misfits[i]))
    });
    misfits(distances).iter().all(|misfit| misfit.abs() < 1e-9).then_some(distances)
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

/// Scri's shell, then each hole's, if they overlap by at least `least`.
fn between_spheres(trio: &Trio, least: f64) -> Option<[Map; 3]> {
    let distances = meeting_distances(trio.gaps().map(f64::acosh))?;
    let overlap = room(distances.into_iter().fold(f64::MAX, f64::min));
    if overlap < least {
        return None;
    }
    let meeting = Meeting::new(&trio.lines, &distances.map(|distance| 1.0 / distance.cosh()), trio.axis());
    Some([0, 1, 2].map(|index| {
        meeting.map(index, trio.spheres[index]).into_shell(
            index > 0,
            Dd::new(distances[index] + overlap),
            0.0,
        )
    }))
}

/// What a pair's shells end in, as far as the holes allow it.
#[derive(Clone, Copy)]
enum Edges<'b> {
    Spheres,
    Ovals,
    Like(&'b Ball),
}

fn three_shells(ball: &Ball, edges: Edges<'_>) -> Result<Vec<Cover>, Obstruction> {
    let trio = Trio::of(ball);
    if trio.gaps()[0] <= 1.0 {
        return Err(Obstruction::HolesOverlap);
    }
    let maps = match edges {
        Edges::Like(like) if like.has_ovals() => trio.ovals(Some(like)),
        Edges::Like(_) => between_spheres(&trio, LEAST_OVERLAP).or_else(|| trio.ovals(None)),
        Edges::Spheres => between_spheres(&trio, OVERLAP).or_else(|| trio.ovals(None)),
        Edges::Ovals => trio.ovals(None),
    };
    let maps = maps.or_else(|| between_spheres(&trio, LEAST_OVERLAP)).ok_or_else(|| {
        let gaps = trio.gaps();
        match (0..3).min_by(|&a, &b| gaps[a].total_cmp(&gaps[b])) {
            Some(opposite @ 1..) => Obstruction::NearScri(2 - opposite),
            _ => Obstruction::NearOther(usize::from(ball.holes[1].0.radius.hi > ball.holes[0].0.radius.hi)),
        }
    })?;
    let [first, second] = [0, 1].map(|hole| [End::Overlap, ball.holes[hole].1.into()]);
    let ends = [[End::Scri, End::Overlap], first, second];
    Ok(maps.into_iter().zip(ends).map(|(map, ends)| Cover { map, ends }).collect())
}

fn one_shell([scri, hole]: [Sphere; 2], end: End) -> Cover {
    let lines = [Lifted::sphere(scri).times(Dd::new(-1.0)), Lifted::sphere(hole)];
    let axis = if length(hole.center).hi > 0.0 { hole.center } else { [0.0, 0.0, 1.0].map(Dd::new) };
    let mut map = Meeting::new(&lines, &[1.0; 2], axis).map(0, scri);
    let depth = elementary::log(map.outer / level(&map, hole));
    // A second scri needs its points as much as the first.
    let stretch = if end == End::Scri { 0.0 } else { (depth.hi / PLAIN_DEPTH).ln().max(0.0) * 2.0 };
    map.radial = Radial::Shell { depth, stretch: if stretch < 0.25 { 0.0 } else { stretch } };
    Cover { map, ends: [End::Scri, end] }
}

impl Ball {
    /// For at most two holes.
    pub fn arrange(radius: Dd, holes: &[(Sphere, Boundary)]) -> Result<Self, Obstruction> {
        Self::arrange_with(radius, holes, Edges::Spheres)
    }

    /// With ovals even where spheres have room. They take fewer points, and a later file format.
    pub fn arrange_in_ovals(radius: Dd, holes: &[(Sphere, Boundary)]) -> Result<Self, Obstruction> {
        Self::arrange_with(radius, holes, Edges::Ovals)
    }

    /// The same with slightly other holes. The patches follow smoothly, for as long as they are good.
    pub fn rearranged(&self, holes: &[(Sphere, Boundary)]) -> Result<Self, Obstruction> {
        Self::arrange_with(self.radius, holes, Edges::Like(self))
    }

    fn arrange_with(radius: Dd, holes: &[(Sphere, Boundary)], edges: Edges<'_>) -> Result<Self, Obstruction> {
        let origin = [Dd::default(); 3];
        let scri = Sphere { center: origin, radius };
        let is_inside = |hole: &Sphere| (length(hole.center) + hole.radius).hi < radius.hi * (1.0 - 1e-9);
        if let Some(hole) = holes.iter().position(|(hole, _)| !is_inside(hole)) {
            return Err(Obstruction::TouchesScri(hole));
        }
        let mut ball = Self { radius, holes: holes.to_vec(), patches: Vec::new() };
        ball.patches = match *holes {
            [] => {
                let axis = [0.0, 0.0, 1.0].map(Dd::new);
                let [first, second] = across(axis);
                let frame = [first, second, axis];
                let map = Map {
                    pole: origin,
                    bend: origin,
                    frame,
                    outer: radius,
                    radial: Radial::Core,
                    oval: None,
                };
                vec![Cover { map, ends: [End::Scri, End::Centre] }]
            }
            [(hole, boundary)] => vec![one_shell([scri, hole], boundary.into())],
            _ => three_shells(&ball, edges)?,
        };
        Ok(ball)
    }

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
