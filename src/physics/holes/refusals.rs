//! Why a hole cannot be had, in words that name the key to change.

use super::hole::{Hole, Trouble};
use super::spherical::{between, rounded};
use crate::atlas::Boundary;
use crate::atlas::vector::length;
use crate::error::Error;

/// A pair or a hole in motion may have a C up to this share of the spherical window,
const MOST_SHARE: f64 = 1.3;
/// and a throat this much wider than the spherical one.
const MOST_WIDTH: f64 = 1.2;
/// When a fit fails, a χ above this is the likely cause, and then a K times the mass.
const FAST_SPIN: f64 = 0.7;
const BENT_SLICE: f64 = 0.5;

impl Hole {
    /// `range` says in words which C would work.
    pub fn refuse_c(&self, is_too_small: bool, range: &str) -> Error {
        let message = if is_too_small {
            "with this C the horizon lies behind the throat, off the grid, so its `mass` cannot be measured"
                .into()
        } else {
            format!(
                "C is past the critical value, where the throat of a hole of mass {} shrinks to nothing",
                self.mass
            )
        };
        self.input.error("C", &message, &format!("leave `C` out{range}"))
    }

    fn too_wide(&self, limit: &str) -> Error {
        let message = "no C puts a throat of this `radius` inside a horizon of this `mass`";
        self.input.error("radius", message, &format!("lower `radius`{limit}"))
    }

    /// What the spherical model holds against the given C or radius. Unless it `is_exact`, only a solve can be sure.
    pub fn objection(&self, is_exact: bool) -> Option<Error> {
        self.input.mass?;
        let (model, [least, _]) = (self.model(), self.model().window);
        if let Some(radius) = self.input.radius {
            let (about, margin) = if is_exact { ("", 1.0) } else { ("about ", MOST_WIDTH) };
            let limit = format!(" to less than {about}{}", rounded(model.widest_throat(), 4, f64::floor));
            return (radius.hi > margin * model.widest_throat()).then(|| self.too_wide(&limit));
        }
        let c = self.input.c?.hi;
        let is_too_small = self.boundary == Boundary::Minimal && c < least;
        let is_near = !is_exact && (least..model.c_at(MOST_SHARE)).contains(&c);
        let is_too_large = model.radius(c, self.boundary).is_none() && !is_near;
        let range = if is_exact {
            format!(", or take it {}", between(model.window, 7))
        } else {
            format!(
                "; a spherical hole like it takes it {}, and the true range is near that",
                between(model.window, 2)
            )
        };
        (is_too_small || is_too_large).then(|| self.refuse_c(is_too_small, &range))
    }

    /// When no remedy is left for the trouble.
    pub fn hopeless(&self, trouble: Trouble, is_lone: bool) -> Error {
        let (input, message) = (&self.input, "no horizon of this `mass` was found");
        if self.k_mass() > 10.0 * BENT_SLICE || (self.k_mass() > BENT_SLICE && !self.kind.is_bowen_york()) {
            let help = format!(
                "K*mass is {:.2}, which bends the slice strongly at the hole; lower `mass`, `mean_curvature` or the spin",
                self.k_mass()
            );
            input.error("mass", message, &help)
        } else if length(self.chi()) > FAST_SPIN {
            self.too_much_spin()
        } else if input.radius.is_some() {
            self.too_wide("")
        } else if input.c.is_some() && trouble != Trouble::NoHorizon {
            self.refuse_c(false, ", or lower it")
        } else if input.has("momentum") && length(input.momentum).hi > 0.0 && (is_lone || input.c.is_none()) {
            let help = "lower `momentum`, which counts for mean_curvature*radius/6 times a puncture's; or give `radius` and `C`";
            input.error("momentum", message, help)
        } else if !is_lone {
            input.error(
                "mass",
                message,
                "no C that was tried gives it a horizon of its own; move the holes apart, or give `radius`",
            )
        } else if input.c.is_some() {
            self.refuse_c(true, ", or raise it")
        } else {
            input.error("mass", message, "take another `mass`, or give `radius`")
        }
    }
}
