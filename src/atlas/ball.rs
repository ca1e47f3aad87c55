//! A ball with up to two holes, covered by one patch or by three that overlap.

use super::map::{Map, Radial};
use super::vector::{Vector, difference, length};
use crate::real::Dd;
use crate::spectral::Topology;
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
}

/// What a row ends in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum End {
    Scri,
    /// A minimal surface of the physical metric.
    Throat,
    /// A marginally trapped surface.
    Horizon,
    /// The inside of another patch.
    Overlap,
    /// The centre of the ball, through which the row runs on.
    Centre,
}

impl From<Boundary> for End {
    fn from(boundary: Boundary) -> Self {
        match boundary {
            Boundary::Minimal => Self::Throat,
            Boundary::Horizon => Self::Horizon,
            Boundary::Scri => Self::Scri,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Cover {
    pub map: Map,
    /// The outer end of each row, then the inner.
    pub ends: [End; 2],
}

impl Cover {
    pub fn topology(&self) -> Topology {
        if matches!(self.map.radial, Radial::Shell { .. }) { Topology::Shell } else { Topology::Core }
    }

    /// How far a point lies from the end that overlaps, in log ρ, which counts for more where nodes crowd.
    pub fn depth(&self, point: [f64; 3]) -> f64 {
        let [u, radius, _] = self.map.polar(point);
        let ratio =
            if self.ends[0] == End::Overlap { self.map.outer.hi / radius } else { radius / self.map.inner() };
        ratio.ln() * self.map.oval.map_or(1.0, |oval| oval.weight(u.cos()))
    }
}

/// Patch 0 reaches the outer scri. One hole lies inside that patch; two have a patch each.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ball {
    /// Of the outer scri, whose centre is the origin.
    pub radius: Dd,
    pub holes: Vec<(Sphere, Boundary)>,
    pub patches: Vec<Cover>,
}

impl Ball {
    pub fn has_ovals(&self) -> bool {
        self.patches.iter().any(|cover| cover.map.oval.is_some())
    }

    pub fn is_focused(&self) -> bool {
        matches!(self.patches[0].map.radial, Radial::Focused { .. })
    }

    /// The patch whose inner sphere is that of a hole.
    pub fn patch_of_hole(&self, hole: usize) -> usize {
        self.patches.len() - self.holes.len() + hole
    }

    /// The patch, other than `except`, in which a point lies deepest. A point in a hole or past
    /// scri gets the patch that ends there.
    pub fn holder(&self, point: [f64; 3], except: Option<usize>) -> usize {
        if self.patches.len() == 1 {
            return 0;
        }
        let depths = self.patches.iter().map(|cover| cover.depth(point)).enumerate();
        let others = depths.filter(|&(patch, depth)| Some(patch) != except && !depth.is_nan());
        others.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(patch, _)| patch)
    }
}

pub fn describe(point: [f64; 3]) -> String {
    let scale = 1e5 / 10_f64.powf(length(point).max(1e-30).log10().ceil());
    let [x, y, z] = point.map(|x| ((x * scale).round() / scale + 0.0) as f32);
    format!("(x, y, z) = ({x}, {y}, {z})")
}
