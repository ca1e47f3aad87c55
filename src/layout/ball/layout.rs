//! The patches around the holes of a problem, or why none fit.

use crate::atlas::{Ball, Boundary, Obstruction, Sphere};
use crate::error::{Error, Result};
use crate::physics::holes::Throat;
use crate::problem::{BallInput, Kind, Size};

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

/// Whether releases that read no ovals could pose this binary. Its results stay open to their readers.
fn keeps_second_format(input: &BallInput) -> bool {
    input.orbit.is_none() && input.holes.iter().all(|hole| hole.kind == Kind::BowenYork)
}

/// `like` is the ball of the same problem with slightly other holes. A fit needs the layout to follow it smoothly.
pub(super) fn arrange(input: &BallInput, throats: &[Throat], like: Option<&Ball>) -> Result<Ball> {
    let holes: Vec<(Sphere, Boundary)> = (input.holes.iter().zip(throats))
        .map(|(hole, throat)| (Sphere { center: hole.center, radius: throat.radius }, hole.boundary))
        .collect();
    let arranged = match like {
        Some(like) => like.rearranged(&holes),
        None if keeps_second_format(input) => Ball::arrange(input.radius, &holes),
        None => Ball::arrange_in_ovals(input.radius, &holes),
    };
    let mut ball = arranged.map_err(|cause| obstructed(input, &cause))?;
    // A patch that could be turned keeps its axis, and a core its focus.
    if let Some(like) = like.filter(|_| ball.is_concentric()) {
        ball.patches[0].map.frame = like.patches[0].map.frame;
        if like.is_focused() {
            ball.patches[0].map.radial = like.patches[0].map.radial;
        }
    }
    Ok(ball)
}
