//! From the holes that a problem names to free data with a first guess for each, and which of their numbers need a fit.

use super::background::Background;
use super::free_data::FreeData;
use super::orbit::Orbit;
use crate::atlas::Boundary;
use crate::atlas::vector::{difference, length, sum};
use crate::error::{Error, Result};
use crate::expr::Graph;
use crate::physics::holes::{Hole, Site, kind_of};
use crate::problem::{BallInput, HoleInput, Problem};
use crate::runtime::Comm;

/// Where a physical unit is farther than this factor from a coordinate unit, a refusal says so.
const ODD_UNIT: f64 = 4.0;

impl FreeData {
    pub fn new(problem: &Problem, input: &BallInput, comm: &Comm) -> Result<Self> {
        let empty = Self::empty(problem, input, comm)?;
        let background = Background::new(problem, input);
        let orbit = input.orbit.as_ref().map(|orbit| Orbit::new(&background, input, orbit));
        let orbit = orbit.transpose().map_err(|error| empty.with_units(error))?;
        let mut named = input.holes.clone();
        if let Some(orbit) = &orbit {
            named.iter_mut().enumerate().for_each(|(number, hole)| orbit.drive(number, hole));
        }
        named.iter().try_for_each(|hole| background.check(hole))?;
        let mut holes = Vec::new();
        for (number, hole) in named.iter().enumerate() {
            holes.push(Hole::new(
                hole.clone(),
                kind_of(hole, empty.is_sandwich())?,
                empty.site(&background, &named, number),
            )?);
        }
        // A layout that fails for a C or a radius out of range is better explained by that.
        let objection = holes.iter().find_map(|hole| hole.objection(false));
        let mut data =
            empty.with(holes, orbit).map_err(|error| objection.unwrap_or_else(|| empty.with_units(error)))?;
        for number in 0..data.holes.len() {
            data.holes[number].has_known_spin =
                data.has_exact_fluxes() || data.fits_spin(&data.holes[number]);
        }
        Ok(data)
    }

    /// A pair on an orbit, with its holes listed in the other order.
    pub fn exchanged(&self) -> Result<Self> {
        let (mut holes, mut orbit) = (self.holes.clone(), self.orbit);
        holes.reverse();
        orbit.iter_mut().for_each(|orbit| orbit.places.reverse());
        // Without holes, it has no patches to follow.
        Self { holes: Vec::new(), ..self.clone() }.with(holes, orbit)
    }

    /// The slice around one of the `holes`, which these data lack.
    fn site(&self, background: &Background, holes: &[HoleInput], number: usize) -> Site {
        let (scri, center) = (self.ball.radius.hi, holes[number].center);
        let mut site = background.site(center);
        // Off the axes, where an expression may be 0/0.
        let beside = sum(center.map(|x| x.hi), [3e-4, 5e-4, 7e-4].map(|x| x * scri));
        let determinant =
            Self::at_points(&[self.tensors(&Graph::default())[0].determinant()], &[beside])[0][0];
        if determinant.is_finite() && determinant > 0.0 {
            site.metric_scale = determinant.powf(1.0 / 6.0);
        }
        let mut psi = 1.0;
        for (_, other) in holes.iter().enumerate().filter(|&(other, _)| other != number) {
            let of_mass = other.any_mass().map(|mass| mass * site.conformal_factor() / 2.0);
            let charge = of_mass.unwrap_or(other.radius.unwrap_or_default().hi);
            psi += charge / length(difference(other.center, center)).hi.max(charge);
        }
        Site { companions: psi * psi, is_hyperboloid: self.problem.source_key().is_none(), ..site }
    }

    /// Masses are physical and places are not, so a refusal of the two together may be due to the units.
    fn with_units(&self, error: Error) -> Error {
        let (curvature, radius) = (self.problem.mean_curvature().hi, self.ball.radius.hi);
        let unit = self.k() * radius * self.ball.empty.factor.value(0.0) / 2.0;
        if self.input().holes.iter().all(|hole| hole.mass.is_none())
            || (1.0 / ODD_UNIT..ODD_UNIT).contains(&unit)
        {
            return error;
        }
        let cure =
            if self.problem.layer().is_some() { "leaving out `mean_curvature`" } else { "K = 6/radius" };
        let note = format!(
            "with `mean_curvature` K = {} and `radius` = {radius}, a unit of mass is {} in coordinate lengths; \
             {cure} makes it 1",
            curvature as f32, unit as f32
        );
        Error::new(error.kind(), format!("{error}\nnote: {note}"))
    }

    /// It has no condition for a hole with a second end.
    pub fn has_stationary_gauge(&self) -> bool {
        self.holes.iter().all(|hole| matches!(hole.boundary, Boundary::Minimal | Boundary::Horizon))
    }

    /// Whether the spherical model of the hole is the solution.
    pub fn is_schwarzschild(&self) -> bool {
        let is_still = |hole: &Hole| length(hole.input.spin).hi + length(hole.input.momentum).hi == 0.0;
        matches!(&self.holes[..], [only] if is_still(only))
            && self.is_bowen_york()
            && self.problem.source_key().is_none()
    }

    /// The user's own h or seed may give a Bowen–York hole a spin, which stays unless another is named.
    pub fn fits_spin(&self, hole: &Hole) -> bool {
        let input = &hole.input;
        let is_named =
            if hole.kind.is_bowen_york() { input.has(input.spin_key()) } else { !input.has("rotation") };
        input.mass.is_some() && is_named && !self.has_exact_fluxes()
    }

    /// Likewise its momentum. In a flat h, a hole has that of its seed whatever the sources.
    pub fn fits_momentum(&self, hole: &Hole) -> bool {
        let is_exact = self.has_only_holes() && self.holes.iter().all(|hole| hole.kind.is_bowen_york());
        let is_named = hole.input.has("momentum") || self.orbit.is_some() || !self.has_own_seed();
        is_named && !is_exact && !self.is_sandwich()
    }
}
