//! What the fit of a neighbouring problem had to add to its first guess. The next fit begins with the same.
//!
//! Only parameters that will be fitted again are moved, so the same targets are met to the same tolerance.

use super::orbit::steps_taken;
use super::placement::Placement;
use super::wanted::{Wanted, first};
use crate::atlas::vector::{difference, sum};
use crate::layout::ball::FreeData;
use crate::physics::holes::Throat;
use crate::problem::Problem;
use crate::real::Dd;

/// The models of a hole and of its neighbour may differ by this part, and so may the neighbour's fit from its model.
const NEAR: f64 = 0.1;

pub struct Neighbour {
    /// The first guess for the new problem, with the neighbour's corrections.
    pub throats: Vec<Throat>,
    /// The sum of all steps of the neighbour's orbit, or zeros.
    pub orbit: [f64; 4],
}

fn is_near(a: &Throat, b: &Throat) -> bool {
    [(a.radius, b.radius), (a.strength, b.strength)]
        .iter()
        .all(|(a, b)| (a.hi - b.hi).abs() <= NEAR * b.hi.abs())
}

impl Wanted {
    fn is_fitted_as(&self, other: &Self) -> bool {
        let manner =
            |hole: &Self| (hole.hole, hole.input.kind, hole.input.boundary, hole.is_pinned, hole.fits_spin);
        manner(self) == manner(other)
    }

    /// Corrects `throat` as a neighbour's `guess` was corrected to `fitted`. It is `None` if that took more than a fit.
    fn carried(&self, mut throat: Throat, guess: &Throat, fitted: &Throat, may_tilt: bool) -> Option<Throat> {
        let is_plain =
            if self.is_pinned { fitted.radius == guess.radius } else { fitted.strength == guess.strength };
        match self.is_pinned {
            _ if !(is_plain && is_near(guess, &throat) && is_near(fitted, guess)) => return None,
            true => throat.strength = Dd::new(throat.strength.hi * fitted.strength.hi / guess.strength.hi),
            false => throat.radius = Dd::new(throat.radius.hi * fitted.radius.hi / guess.radius.hi),
        }
        if self.fits_spin && may_tilt {
            throat.spin = sum(throat.spin, difference(fitted.spin, guess.spin));
            throat.rotation = sum(throat.rotation, difference(fitted.rotation, guess.rotation));
        }
        Some(throat)
    }
}

impl Neighbour {
    /// From the problem and the `fitted` throats that a file holds, if its holes are like the `wanted` ones. Spins
    /// are left alone unless they `may_tilt` off an axis of symmetry.
    pub fn new(
        [text, overrides]: &[String; 2],
        fitted: &[Throat],
        (data, wanted): (&FreeData, &[Wanted]),
        may_tilt: bool,
    ) -> Option<Self> {
        let overrides: Vec<String> = serde_json::from_str(overrides).ok()?;
        let problem = Problem::from_text(text.clone(), None, &overrides).ok()?;
        let (placed, placement) = Placement::of(&problem, problem.ball()?).ok()?;
        let mut throats = data.throats.clone();
        let (guessed, theirs) = first(&problem, &placed, &data.team).ok()?;
        let is_alike = wanted.len() == theirs.len()
            && fitted.len() == guessed.throats.len()
            && wanted.iter().zip(&theirs).all(|(own, other)| own.is_fitted_as(other) && !own.is_exact);
        for hole in is_alike.then_some(wanted)? {
            let n = hole.hole;
            throats[n] = hole.carried(throats[n], &guessed.throats[n], &fitted[n], may_tilt)?;
        }
        let orbit = placement.map_or([0.0; 4], |placement| steps_taken(&placement, &placed, fitted));
        Some(Self { throats, orbit })
    }
}
