//! A ball without holes is one core, and with one hole it is one shell. With two, each of the three spheres
//! has a shell, which ends in an oval around the two others.

use super::meeting::{Lifted, Meeting, across, level};
use super::pieces::stretch_to_scri;
use super::trio::Trio;
use crate::atlas::vector::{Vector, length, unit};
use crate::atlas::{Ball, Boundary, End, Map, Radial, Sphere, Subdomain};
use crate::real::{Dd, elementary};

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

fn three_shells(ball: &Ball, like: Option<&Ball>) -> Result<Vec<Subdomain>, Obstruction> {
    let trio = Trio::of(ball);
    if trio.gaps()[0] <= 1.0 {
        return Err(Obstruction::HolesOverlap);
    }
    let maps = trio.ovals(like).ok_or_else(|| {
        let gaps = trio.gaps();
        match (0..3).min_by(|&a, &b| gaps[a].total_cmp(&gaps[b])) {
            Some(opposite @ 1..) => Obstruction::NearScri(2 - opposite),
            _ if ball.holes[1].0.radius > ball.holes[0].0.radius => Obstruction::NearOther(1),
            _ => Obstruction::NearOther(0),
        }
    })?;
    let [first, second] = [0, 1].map(|hole| [End::Overlap, ball.holes[hole].1.into()]);
    let ends = [[End::Scri, End::Overlap], first, second];
    Ok(maps.into_iter().zip(ends).map(|(map, ends)| Subdomain { map, ends }).collect())
}

fn one_shell([scri, hole]: [Sphere; 2], end: End) -> Subdomain {
    let lines = [Lifted::sphere(scri).times(Dd::new(-1.0)), Lifted::sphere(hole)];
    let axis = if length(hole.center).hi > 0.0 { hole.center } else { [0.0, 0.0, 1.0].map(Dd::new) };
    let mut map = Meeting::new(&lines, &[1.0; 2], axis).map(0, scri);
    let depth = elementary::log(map.outer / level(&map, hole));
    // A second scri needs its points as much as the first.
    let stretch = if end == End::Scri { 0.0 } else { stretch_to_scri(depth.hi) };
    map.radial = Radial::Shell { depth, stretch };
    Subdomain { map, ends: [End::Scri, end] }
}

fn core(radius: Dd) -> Subdomain {
    let (pole, bend, frame) =
        (Default::default(), Default::default(), frame_about([0.0, 0.0, 1.0].map(Dd::new)));
    let map = Map { pole, bend, frame, outer: radius, radial: Radial::Core, oval: None };
    Subdomain { map, ends: [End::Scri, End::Centre] }
}

fn frame_about(axis: Vector<Dd>) -> [Vector<Dd>; 3] {
    let [first, second] = across(axis);
    [first, second, unit(axis)]
}

impl Ball {
    /// For at most two holes. `like` has slightly other ones, and the patches follow its own smoothly, for
    /// as long as they are good.
    pub fn arrange(
        radius: Dd,
        holes: &[(Sphere, Boundary)],
        like: Option<&Self>,
    ) -> Result<Self, Obstruction> {
        let is_inside = |hole: &Sphere| (length(hole.center) + hole.radius).hi < radius.hi * (1.0 - 1e-9);
        if let Some(hole) = holes.iter().position(|(hole, _)| !is_inside(hole)) {
            return Err(Obstruction::TouchesScri(hole));
        }
        let mut ball = Self { radius, holes: holes.to_vec(), patches: Vec::new(), ..Self::default() };
        ball.patches = match *holes {
            [] => vec![core(radius)],
            [(hole, boundary)] => vec![one_shell([ball.scri(), hole], boundary.into())],
            _ => three_shells(&ball, like)?,
        };
        // A patch that could be turned keeps its axis.
        if let Some(like) = like
            && ball.is_concentric()
        {
            ball.patches[0].map.frame = like.patches[0].map.frame;
        }
        Ok(ball)
    }

    /// A concentric ball with another axis.
    pub fn turned(&self, axis: Vector<Dd>) -> Self {
        let mut ball = self.clone();
        ball.patches.iter_mut().for_each(|subdomain| subdomain.map.frame = frame_about(axis));
        ball
    }
}
