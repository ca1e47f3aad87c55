//! Which side of the boundaries a point is on, and whether fields are given there.

use super::local::side;
use super::result::ResultFile;
use crate::atlas::{Ball, Boundary};

/// A point within so much of v = ±1 is on it.
const SLAB_ROUNDING: f64 = 8.0 * f64::EPSILON;

/// Where, outside the domain, fields are to be given as well.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extension {
    /// Past scri, the Chebyshev series is continued with its noisy tail cut. A warning is logged
    /// where that keeps fewer than eight digits.
    pub beyond_scri: bool,
    /// In the holes, the fields are finite and smooth, and the metric is positive definite. The
    /// constraints do not hold there.
    pub fill_holes: bool,
}

/// What the values at a point are. As a number, it is the `mask` of `export`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mask {
    /// The point is in the domain or on its boundary.
    Solution = 0,
    /// It is past scri, and the series are continued.
    Continued = 1,
    /// It is in a hole, which is filled.
    Filled = 2,
    /// It has no data.
    Missing = 3,
}

/// A scri is the outer one, or else the sphere of the hole with this index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zone {
    Inside,
    OnScri(Option<usize>),
    BeyondScri(Option<usize>),
    Hole(usize),
}

/// Why a point is refused.
pub struct Refusal {
    /// What follows the point in a sentence.
    pub reason: String,
    /// The member of [`Extension`] that would allow the point, as an option of the command line.
    pub option: Option<&'static str>,
}

impl Refusal {
    pub fn not_physical(place: &str) -> Self {
        let reason = format!("lies {place}, and the physical gamma, K and lapse exist only inside scri");
        Self { reason, option: None }
    }
}

fn zone_in_ball(ball: &Ball, point: [f64; 3]) -> Zone {
    for (hole, (sphere, boundary)) in ball.holes.iter().enumerate() {
        match (side(sphere, point), boundary) {
            (-1, Boundary::Scri) => return Zone::BeyondScri(Some(hole)),
            (0, Boundary::Scri) => return Zone::OnScri(Some(hole)),
            (-1, _) => return Zone::Hole(hole),
            _ => {}
        }
    }
    match side(&ball.scri(), point) {
        -1 => Zone::Inside,
        0 => Zone::OnScri(None),
        _ => Zone::BeyondScri(None),
    }
}

impl ResultFile {
    /// Of a finite point. The inner scris of a slab count as inside.
    pub(crate) fn zone(&self, point: [f64; 3]) -> Zone {
        match (self.ball(), point[1].abs() - 1.0) {
            (Some(ball), _) => zone_in_ball(ball, point),
            (_, excess) if excess > SLAB_ROUNDING => Zone::BeyondScri(None),
            (_, excess) if excess >= -SLAB_ROUNDING => Zone::OnScri(None),
            _ => Zone::Inside,
        }
    }

    pub(super) fn mask(&self, point: [f64; 3], extension: Extension) -> Mask {
        match self.zone(point) {
            _ if self.refusal(point, extension, false).is_some() => Mask::Missing,
            Zone::Inside | Zone::OnScri(_) => Mask::Solution,
            Zone::BeyondScri(_) => Mask::Continued,
            Zone::Hole(_) => Mask::Filled,
        }
    }

    pub(crate) fn refusal(
        &self,
        point: [f64; 3],
        extension: Extension,
        is_physical: bool,
    ) -> Option<Refusal> {
        if !point.iter().all(|x| x.is_finite()) {
            return Some(Refusal { reason: "is not finite".into(), option: None });
        }
        let (reason, option) = match (self.zone(point), self.ball()) {
            (Zone::OnScri(_), _) if is_physical => return Some(Refusal::not_physical("on scri")),
            (Zone::BeyondScri(_), _) if is_physical => return Some(Refusal::not_physical("beyond scri")),
            (Zone::Hole(hole), _) if !extension.fill_holes => {
                (format!("lies in hole {}, where there are no data", hole + 1), "--fill-holes")
            }
            (Zone::BeyondScri(hole), ball) if !extension.beyond_scri => {
                let place = match (hole, ball) {
                    (Some(hole), _) => {
                        format!("in hole {}, whose boundary is scri and which cannot be filled", hole + 1)
                    }
                    (_, Some(ball)) => format!("outside r = {}", ball.radius.hi),
                    _ => "with v outside [-1, 1]".into(),
                };
                (format!("lies beyond scri, {place}"), "--beyond-scri")
            }
            _ => return None,
        };
        Some(Refusal { reason, option: Some(option) })
    }
}
