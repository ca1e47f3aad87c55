//! The patches around the holes of a problem, or why none fit.

use super::arrange::Obstruction;
use crate::atlas::{Ball, Boundary, Sphere};
use crate::error::{Error, Result};
use crate::physics::holes::Throat;
use crate::problem::{BallInput, Size};

fn obstructed(input: &BallInput, obstruction: &Obstruction) -> Error {
    let size = |hole: usize| if matches!(input.holes[hole].size, Size::Mass(_)) { "mass" } else { "radius" };
    let apart = |hole: usize| format!("move the holes apart, or give this one a smaller `{}`", size(hole));
    let inwards = |hole: usize| {
        format!(
            "move its `center` inwards, give it a smaller `{}`, or raise `radius` under [domain]",
            size(hole)
        )
    };
    match *obstruction {
        Obstruction::TouchesScri(hole) => {
            input.holes[hole].error("center", "it touches scri, or lies beyond it", &inwards(hole))
        }
        Obstruction::HolesOverlap => input.holes[1].error("center", "it overlaps hole 1", &apart(1)),
        Obstruction::NearOther(hole) => {
            let message = format!("its sphere all but touches that of hole {}, so no patches fit", 2 - hole);
            input.holes[hole].error(size(hole), &message, &apart(hole))
        }
        Obstruction::NearScri(hole) => {
            input.holes[hole].error("center", "it is so near scri that no patches fit", &inwards(hole))
        }
    }
}

/// `like` is the ball of the same problem with slightly other holes. A fit needs the layout to follow it smoothly.
pub(super) fn arrange(input: &BallInput, throats: &[Throat], like: Option<&Ball>) -> Result<Ball> {
    let holes: Vec<(Sphere, Boundary)> = (input.holes.iter().zip(throats))
        .map(|(hole, throat)| (Sphere { center: hole.center, radius: throat.radius }, hole.boundary))
        .collect();
    Ball::arrange(input.radius, &holes, like).map_err(|cause| obstructed(input, &cause))
}
