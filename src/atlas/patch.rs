//! An atlas is a list of patches. Each end of a patch is a boundary, or lies inside other patches.

use super::map::{Map, Radial};
use crate::real::Dd;
use crate::spectral::Topology;
use serde::{Deserialize, Serialize};

/// What a row ends in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum End {
    Scri,
    /// A minimal surface of the physical metric.
    Throat,
    /// A marginally trapped surface.
    Horizon,
    /// A surface inside the horizon of a thin sandwich.
    Trapped,
    /// A tiny sphere around a second flat end.
    Puncture,
    /// The inside of other patches, whose values it takes.
    Overlap,
    /// The centre of the ball, through which the row runs on.
    Centre,
}

impl End {
    pub fn is_boundary(self) -> bool {
        !matches!(self, Self::Overlap | Self::Centre)
    }
}

/// What the solver needs to know of a list of patches.
pub trait Overlaps {
    fn ends(&self, patch: usize) -> [End; 2];
    /// For a place on an end that overlaps: the patch that supplies its value, and the place in that one.
    fn donor(&self, patch: usize, place: [Dd; 3]) -> (usize, [Dd; 3]);
    /// Whether w is the same function of the position in all patches.
    fn share_rings(&self) -> bool;
    /// Whether the rows of two patches lie on the same lines.
    fn share_rows(&self, patches: [usize; 2]) -> bool;
}

/// One patch of a ball, without a grid.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subdomain {
    pub map: Map,
    /// The outer end of each row, then the inner.
    pub ends: [End; 2],
}

impl Subdomain {
    pub fn topology(&self) -> Topology {
        if matches!(self.map.radial, Radial::Shell { .. }) { Topology::Shell } else { Topology::Core }
    }

    /// How far a point lies inside the nearer of the ends that overlap, in log ρ. That counts for more where
    /// the nodes are dense. At the pole or the far point of a map it may be infinite, or not a number.
    pub fn depth(&self, point: [f64; 3]) -> f64 {
        if !self.ends.contains(&End::Overlap) {
            return f64::INFINITY;
        }
        let [theta, radius, _] = self.map.polar(point);
        let (from_outer, from_inner) = (self.map.outer.hi / radius, radius / self.map.inner());
        let ratio = match self.ends {
            [End::Overlap, End::Overlap] => from_outer.min(from_inner),
            [End::Overlap, _] => from_outer,
            _ => from_inner,
        };
        ratio.ln() * self.map.oval.map_or(1.0, |oval| oval.weight(theta.cos()))
    }
}

/// The patch, other than `except`, in which a point lies deepest. A point past a boundary gets the
/// patch that ends there.
pub fn holder(patches: &[Subdomain], point: [f64; 3], except: Option<usize>) -> usize {
    let depths = patches.iter().map(|subdomain| subdomain.depth(point)).enumerate();
    let others = depths.filter(|&(patch, depth)| Some(patch) != except && !depth.is_nan());
    others.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(patch, _)| patch)
}

/// Whether φ is the same function of the position in all patches.
pub fn share_an_axis(patches: &[Subdomain]) -> bool {
    patches[1..].iter().all(|subdomain| subdomain.map.shares_axis_with(&patches[0].map))
}

impl Overlaps for Vec<Subdomain> {
    fn ends(&self, patch: usize) -> [End; 2] {
        self[patch].ends
    }

    fn donor(&self, patch: usize, place: [Dd; 3]) -> (usize, [Dd; 3]) {
        let point = self[patch].map.exact_point(place);
        let donor = holder(self, point.map(|x| x.hi), Some(patch));
        (donor, self[donor].map.exact_place(point))
    }

    fn share_rings(&self) -> bool {
        share_an_axis(self)
    }

    fn share_rows(&self, [one, other]: [usize; 2]) -> bool {
        self[one].topology() == Topology::Shell && self[one].map.shares_rows_with(&self[other].map)
    }
}
