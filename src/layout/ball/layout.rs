//! The patches around the holes of a problem, or why none fit.

use super::arrange::Obstruction;
use crate::atlas::{Ball, Sphere};
use crate::error::{Error, Result};
use crate::physics::holes::Hole;
use crate::real::Dd;

fn obstructed(holes: &[Hole], obstruction: &Obstruction) -> Error {
    let size = |hole: usize| if holes[hole].input.radius.is_none() { "mass" } else { "radius" };
    let apart = |hole: usize| format!("move the holes apart, or give this one a smaller `{}`", size(hole));
    let inwards = |hole: usize| {
        format!(
            "move its `center` inwards, give it a smaller `{}`, or raise `radius` under [domain]",
            size(hole)
        )
    };
    match *obstruction {
        Obstruction::TouchesScri(hole) => {
            holes[hole].input.error("center", "it touches scri, or lies beyond it", &inwards(hole))
        }
        Obstruction::HolesOverlap => holes[1].input.error("center", "it overlaps hole 1", &apart(1)),
        Obstruction::NearOther(hole) => {
            let message = format!("its sphere all but touches that of hole {}, so no patches fit", 2 - hole);
            holes[hole].input.error(size(hole), &message, &apart(hole))
        }
        Obstruction::NearScri(hole) => {
            holes[hole].input.error("center", "it is so near scri that no patches fit", &inwards(hole))
        }
    }
}

/// `like` is the ball of the same problem with slightly other holes. A fit needs the layout to follow it smoothly.
pub(super) fn arrange(scri: Dd, holes: &[Hole], like: Option<&Ball>) -> Result<Ball> {
    let sphere =
        |hole: &Hole| (Sphere { center: hole.input.center, radius: hole.parameters.radius }, hole.boundary);
    Ball::arrange(scri, &holes.iter().map(sphere).collect::<Vec<_>>(), like)
        .map_err(|cause| obstructed(holes, &cause))
}
