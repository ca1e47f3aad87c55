//! A Bowen–York hole with a second flat end, as Brandt and Brügmann's method has it (gr-qc/9703066).
//!
//! With the distance d from its centre, ψ = Ω^(−1/2) less μ/2d is smooth enough to have no slope on a tiny sphere.
//! The radius of that sphere is a fixed part of the bare mass, and so stands for it.

use super::bowen_york::BowenYork;
use super::hole::{Attempts, Hole, Kind, Trouble};
use super::parameters::Parameters;
use crate::atlas::Boundary;
use crate::atlas::vector::{dot, length};
use crate::error::Result;
use crate::geometry::{Symmetric, Vector};
use crate::real::Dd;

/// The radius over the bare mass. The slope that is neglected changes ψ by its square on the sphere, and by its
/// cube at the horizon.
const RADIUS: f64 = 1e-3;
/// The χ at which the bare mass vanishes (Lovelace, Owen, Pfeiffer and Chu, arXiv:0805.4192).
const MOST_CHI: f64 = 0.928;
/// The bare mass of a lone puncture is about its mass times this power of 1 − (χ/0.928)², by solves to χ = 0.9.
const POWER: f64 = 0.38;

pub struct Puncture;

impl Hole {
    /// Of a puncture, in physical units.
    pub fn bare_mass(&self) -> Option<f64> {
        let radius = self.parameters.radius.hi;
        (self.boundary == Boundary::Puncture).then(|| radius / (RADIUS * self.site.conformal_factor()))
    }

    /// μ.
    pub fn charge(&self) -> Option<f64> {
        Some(self.bare_mass()? * self.site.conformal_factor().sqrt())
    }
}

/// 1 − (χ/0.928)², but no less than a first guess can bear.
fn slack(hole: &Hole) -> f64 {
    (1.0 - dot(hole.chi(), hole.chi()) / MOST_CHI.powi(2)).max(0.02)
}

impl Kind for Puncture {
    fn name(&self) -> &'static str {
        "puncture"
    }

    fn is_bowen_york(&self) -> bool {
        true
    }

    fn check(&self, hole: &Hole) -> Result<()> {
        if hole.input.mass.is_some() && length(hole.chi()) >= MOST_CHI {
            return Err(hole.too_much_spin());
        }
        Ok(())
    }

    fn tensors<'g>(&self, hole: &Hole, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        BowenYork.tensors(hole, offset)
    }

    fn first_guess(&self, hole: &Hole) -> Parameters {
        let bare_mass =
            hole.input.bare_mass.unwrap_or(hole.mass * slack(hole).powf(POWER) / hole.site.companions.sqrt());
        Parameters {
            radius: Dd::new(RADIUS * bare_mass * hole.site.conformal_factor()),
            ..Parameters::default()
        }
    }

    fn spin_limit(&self, _: &Hole) -> &'static str {
        "punctures end at spin/mass^2 = 0.928, and kind = \"kerr\" without a `boundary` goes further"
    }

    /// From the same formula.
    fn mass_slopes(&self, hole: &Hole) -> (f64, [f64; 3]) {
        let of_mass = slack(hole) / (slack(hole) + 4.0 * POWER * (1.0 - slack(hole)));
        (if hole.input.mass.is_some() { of_mass / hole.roundness() } else { of_mass }, [0.0; 3])
    }

    fn remedy(&self, _: &mut Hole, _: Trouble, _: &mut Attempts) -> bool {
        false
    }
}
