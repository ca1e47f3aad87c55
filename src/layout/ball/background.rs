//! The slice that the holes are put into: the empty one, with what their total mass does to its scale.
//!
//! With a constant K, to first order in the mass M, the point at b radii of scri has the isotropic radius ρ with
//!
//! ```text
//! log(1/b) = asinh(1/kρ) − 2kM (1 − v)        v = 2b/(1 + b²)
//! ```

use crate::atlas::Boundary;
use crate::atlas::vector::length;
use crate::error::Result;
use crate::physics::holes::Site;
use crate::physics::layer::scale_with_mass;
use crate::problem::{BallInput, HoleInput, Layer, Problem};
use crate::real::Dd;

/// The spherical model of a hole needs a k; this part of that on scri is as good as none.
const LEAST_K: f64 = 1e-9;
/// A puncture's K may be this part of that on scri.
const NEARLY_MAXIMAL: f64 = 0.01;

pub struct Background<'p> {
    /// √(k² − Λ/3) on scri, and its radius.
    pub k: f64,
    pub scri: f64,
    pub layer: Option<&'p Layer>,
    /// Of the holes that are given by their masses.
    mass: f64,
    /// By which that mass raises Ω in the middle of a layer.
    scale: f64,
}

impl<'p> Background<'p> {
    pub fn new(problem: &'p Problem, input: &BallInput) -> Self {
        let (k, layer) = (problem.effective_k().hi, problem.layer());
        let mass: f64 = input.holes.iter().filter_map(HoleInput::any_mass).sum();
        let scale = match layer {
            Some(layer) if mass > 0.0 => {
                scale_with_mass(&layer.profile, k * mass, layer.empty.factor.value(0.0) / 2.0)
            }
            _ => 1.0,
        };
        Self { k, scri: input.radius.hi, layer, mass, scale }
    }

    /// Ω, and the mean k within a distance from the centre.
    fn at(&self, distance: f64) -> [f64; 2] {
        let s = (distance / self.scri).powi(2).min(1.0 - 1e-9);
        let [g, b] =
            self.layer.map_or([1.0; 2], |layer| [layer.empty.factor.value(s), layer.empty.shift.value(s)]);
        [self.k * self.scri * (1.0 - s) * g / 2.0, self.k * b.max(LEAST_K)]
    }

    pub fn site(&self, center: [Dd; 3]) -> Site {
        let [factor, k] = self.at(length(center).hi);
        Site::new(k, self.scale * factor, center)
    }

    /// The isotropic radius at a distance from the centre, and γv of the normals there.
    pub fn radius_and_recession(&self, distance: f64) -> [f64; 2] {
        let ([factor, k], b) = (self.at(distance), distance / self.scri);
        let radius = match self.layer {
            Some(_) => distance / (self.scale * factor),
            None => 1.0 / (k * (2.0 * k * self.mass * (1.0 - b).powi(2) / (1.0 + b * b) - b.ln()).sinh()),
        };
        [radius, k * radius]
    }

    /// Refuses a puncture where the slice is not maximal.
    pub fn check(&self, hole: &HoleInput) -> Result<()> {
        if hole.boundary != Some(Boundary::Puncture) {
            return Ok(());
        }
        let Some(layer) = self.layer else {
            return Err(hole.error("boundary", "a puncture needs K = 0 around it", "add the line [layer]"));
        };
        match layer.profile.value((length(hole.center).hi / self.scri).powi(2).min(1.0)) {
            part if part.abs() <= NEARLY_MAXIMAL => Ok(()),
            part => {
                let message = format!(
                    "a puncture needs K = 0 around it, but K at its `center` is {part:.3} of that on scri"
                );
                Err(hole.error("center", &message, "move it inwards, or raise `radius` under [domain]"))
            }
        }
    }
}
