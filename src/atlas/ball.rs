//! The domain of a ball: scri, the holes, and the patches that cover what lies between.

use super::empty::EmptySlice;
use super::patch::{End, Subdomain};
use super::puncture::Puncture;
use super::vector::{Vector, difference, length};
use crate::real::Dd;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sphere {
    pub center: Vector<Dd>,
    pub radius: Dd,
}

impl Sphere {
    /// The distance of a point from the centre, in radii.
    pub fn reach(&self, point: [f64; 3]) -> f64 {
        length(difference(point, self.center.map(|value| value.hi))) / self.radius.hi
    }
}

/// The condition on the sphere of a hole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Boundary {
    #[default]
    Minimal,
    Horizon,
    Scri,
    Puncture,
    Trapped,
}

impl From<Boundary> for End {
    fn from(boundary: Boundary) -> Self {
        match boundary {
            Boundary::Minimal => Self::Throat,
            Boundary::Horizon => Self::Horizon,
            Boundary::Scri => Self::Scri,
            Boundary::Puncture => Self::Puncture,
            Boundary::Trapped => Self::Trapped,
        }
    }
}

/// One of the parts into which the patch that reaches scri is split along its ρ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piece {
    /// How far its ends are below scri, in log ρ. The last one's inner end is at infinity.
    pub depths: [f64; 2],
    /// The `nv` that the free data take there.
    pub degree: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Ball {
    /// Of the outer scri, whose centre is the origin.
    pub radius: Dd,
    pub holes: Vec<(Sphere, Boundary)>,
    /// The first reaches the outer scri. Those that end on the holes come in the order of the holes.
    pub patches: Vec<Subdomain>,
    #[serde(default, skip_serializing_if = "EmptySlice::is_hyperboloid")]
    pub empty: EmptySlice,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub punctures: Vec<Puncture>,
    /// From which the first patches were made, unless scri's is whole.
    #[serde(skip)]
    pub pieces: Vec<Piece>,
}

impl Ball {
    /// How many of the first patches differ only in the range of ρ.
    pub fn outer_pieces(&self) -> usize {
        self.patches
            .iter()
            .take_while(|subdomain| subdomain.map.shares_rows_with(&self.patches[0].map))
            .count()
    }

    /// The outer scri.
    pub fn scri(&self) -> Sphere {
        Sphere { center: Default::default(), radius: self.radius }
    }

    /// Whether all spheres have the origin as their centre, so that any axis would do.
    pub fn is_concentric(&self) -> bool {
        self.holes.iter().all(|(hole, _)| length(hole.center).hi == 0.0)
    }

    fn patches_of_holes(&self) -> impl Iterator<Item = usize> {
        (0..self.patches.len()).filter(|&patch| self.patches[patch].ends[1].is_boundary())
    }

    /// The patch whose inner end is the sphere of a hole; or the number of patches, if there is no such hole.
    pub fn patch_of_hole(&self, hole: usize) -> usize {
        self.patches_of_holes().nth(hole).unwrap_or(self.patches.len())
    }

    /// Whether a patch ends on each sphere.
    pub fn is_covered(&self) -> bool {
        self.patches.first().is_some_and(|first| first.ends[0] == End::Scri)
            && self.patches_of_holes().count() == self.holes.len()
    }
}

pub fn describe(point: [f64; 3]) -> String {
    let scale = 1e5 / 10_f64.powf(length(point).max(1e-30).log10().ceil());
    let [x, y, z] = point.map(|x| ((x * scale).round() / scale + 0.0) as f32);
    format!("(x, y, z) = ({x}, {y}, {z})")
}
