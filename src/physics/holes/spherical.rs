//! The spherical hole that stands in for a hole at its site: it gives first guesses, slopes, and the range of C.

use super::schwarzschild::{Model, bisect, radius_at};
use super::site::Site;
use crate::atlas::Boundary;

/// A throat this far through the window for C stands in for one that is past it.
pub const NEARLY_CRITICAL: f64 = 0.97;

#[derive(Clone, Copy)]
pub struct Spherical {
    model: Model,
    site: Site,
    /// The least and the critical C, as the user would give them. Between them a throat lies inside the horizon.
    pub window: [f64; 2],
}

/// To some significant digits, rounded by `round`.
pub fn rounded(value: f64, digits: i32, round: fn(f64) -> f64) -> String {
    let exponent = value.abs().log10().floor() as i32 + 1 - digits;
    let value: f64 = format!("{}e{exponent}", round(value / 10_f64.powi(exponent))).parse().unwrap_or(value);
    if (1e-4..1e7).contains(&value) { format!("{value}") } else { format!("{value:e}") }
}

/// Rounded inwards, so that both ends belong to the range.
pub fn between([least, most]: [f64; 2], digits: i32) -> String {
    let digits = digits.max(2 - (most / least - 1.0).abs().log10().floor().max(-13.0) as i32);
    format!("between {} and {}", rounded(least, digits, f64::ceil), rounded(most, digits, f64::floor))
}

impl Spherical {
    /// There is none if no C gives it a throat.
    pub fn new(site: Site, irreducible_mass: f64, spin: f64) -> Option<Self> {
        let model = Model { k: site.k, horizon: 2.0 * irreducible_mass, spin };
        Some(Self { model, site, window: model.window()?.map(|c| c / site.metric_scale) })
    }

    /// The C at a share of the window.
    pub fn c_at(&self, share: f64) -> f64 {
        self.window[0] + share * (self.window[1] - self.window[0])
    }

    /// The radius of the sphere, for a horizon that is larger than the model's by this factor.
    fn radius_of_larger(&self, c: f64, boundary: Boundary, factor: f64) -> Option<f64> {
        let (site, model) = (self.site, Model { horizon: self.model.horizon * factor, ..self.model });
        let depth = model.depth(c * site.metric_scale, boundary)?;
        let power = if boundary == Boundary::Scri { 2 } else { 1 };
        Some(radius_at(depth, site.scri, site.distance) / site.companions.powi(power))
    }

    pub fn radius(&self, c: f64, boundary: Boundary) -> Option<f64> {
        self.radius_of_larger(c, boundary, 1.0)
    }

    /// The radius, and d log M_irr/d log radius. Past either end of the window, those just inside.
    pub fn radius_and_slope(&self, c: f64, boundary: Boundary) -> [f64; 2] {
        let c = if boundary == Boundary::Minimal { c.max(self.window[0]) } else { c };
        let pair =
            |c: f64| Some([self.radius(c, boundary)?, self.radius_of_larger(c, boundary, 1.0 + 1e-6)?]);
        let [radius, larger] = pair(c).or_else(|| pair(self.c_at(NEARLY_CRITICAL))).unwrap_or([f64::NAN; 2]);
        [radius, 1e-6 / (larger / radius).ln()]
    }

    /// The radius of the throat that is the horizon.
    pub fn widest_throat(&self) -> f64 {
        self.radius_and_slope(self.window[0], Boundary::Minimal)[0]
    }

    /// The C of a throat of this radius, and d log M_irr/d log C there.
    pub fn c_and_slope(&self, radius: f64) -> [f64; 2] {
        let c = |factor: f64| {
            let is_wider =
                |c: f64| self.radius_of_larger(c, Boundary::Minimal, factor).is_some_and(|own| own > radius);
            bisect([self.window[0], self.c_at(2.0) + self.window[0] * (factor.powi(4) - 1.0)], is_wider)
        };
        let [own, larger] = [1.0, 1.0 + 1e-5].map(c);
        [own, (1e-5 / (larger / own).ln()).clamp(0.05, 1.0)]
    }
}
