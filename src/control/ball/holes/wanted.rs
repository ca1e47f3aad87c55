//! A hole that is given by its mass: where its fit begins, and what cannot be had.

use crate::atlas::Boundary;
use crate::atlas::vector::{dot, length, scaled, sum};
use crate::error::{Error, Result};
use crate::expr::Graph;
use crate::layout::ball::{FreeData, KERR_THROAT, crowding, flat_factor};
use crate::physics::holes::model::{Model, bisect, radius_at};
use crate::physics::holes::{Kerr, Throat};
use crate::problem::{BallInput, HoleInput, Kind, Problem};
use crate::real::Dd;
use crate::runtime::Team;

/// Where the default C lies between the least and the critical one. A larger share keeps the
/// horizon of a moving hole clear of the throat, and takes a deeper shell.
pub const SHARE: f64 = 0.7;
/// A pair or a hole in motion may have a C up to this share.
const MOST_SHARE: f64 = 1.3;
/// The default C of a Kerr hole's throat, above the least one, over m√(m² − a²).
const KERR_STRENGTH: f64 = 0.2;
/// C/M² of the Schwarzschild slice that a thin sandwich picks, as kM → 0.
const SANDWICH_STRENGTH: f64 = 1.737;
/// At a fixed radius, the χ of a thin sandwich is nearly proportional to its rotation up to here. At 0.8
/// the fit asks for a rotation at which the iteration finds no solution.
const SANDWICH_SPIN: f64 = 0.75;

#[derive(Clone)]
pub struct Wanted {
    pub hole: usize,
    pub input: HoleInput,
    pub mass: f64,
    /// Whether the spin of the horizon is to be brought to the given one.
    pub fits_spin: bool,
    /// Whether it is the given one in the end, fitted or not.
    pub has_known_spin: bool,
    /// Whether the model is the solution.
    pub is_exact: bool,
    /// Whether C is varied at a fixed radius, and not the radius at a fixed C.
    pub is_pinned: bool,
    model: Model,
    /// The least and the critical C of the model, as the user would give them.
    pub window: [f64; 2],
    /// √h at the hole, by which C and the spin count for more.
    pub unit: f64,
    /// The radius of scri, and the factor ψ² of the other hole.
    surroundings: [f64; 2],
}

/// To some significant digits, rounded by `round`.
fn rounded(value: f64, digits: i32, round: fn(f64) -> f64) -> String {
    let exponent = value.abs().log10().floor() as i32 + 1 - digits;
    let value: f64 = format!("{}e{exponent}", round(value / 10_f64.powi(exponent))).parse().unwrap_or(value);
    if (1e-4..1e7).contains(&value) { format!("{value}") } else { format!("{value:e}") }
}

/// Rounded inwards, so that both ends belong to the range.
pub fn between([least, most]: [f64; 2], digits: i32) -> String {
    let digits = digits.max(2 - (most / least - 1.0).abs().log10().floor().max(-13.0) as i32);
    format!("between {} and {}", rounded(least, digits, f64::ceil), rounded(most, digits, f64::floor))
}

impl Wanted {
    /// `empty` is the ball without holes.
    fn new(empty: &FreeData, ball: &BallInput, hole: usize, mass: f64) -> Result<Self> {
        let (input, scri, k) = (ball.holes[hole].clone(), ball.radius.hi, empty.k());
        let (graph, center) = (Graph::default(), input.center.map(|x| x.hi));
        let beside = sum(center, [3e-4, 5e-4, 7e-4].map(|x| x * scri));
        let unit =
            FreeData::at_points(&[empty.tensors(&graph)[0].determinant()], &[beside])[0][0].powf(1.0 / 6.0);
        let (unit, spin) = (if unit.is_finite() { unit } else { 1.0 }, length(input.spin).hi);
        let is_bowen_york =
            empty.is_bowen_york() && ball.holes.iter().all(|hole| hole.kind == Kind::BowenYork);
        let fits_spin = match input.kind {
            Kind::BowenYork => !is_bowen_york && input.has(input.spin_key()),
            Kind::Kerr => true,
            Kind::Equilibrium => !input.has("rotation"),
        };
        let horizon = (2.0 * (mass * mass + (mass.powi(4) - spin * spin).sqrt())).sqrt();
        let needs_window = input.kind == Kind::BowenYork || input.radius().is_some();
        let model = Model { k, horizon, spin: if needs_window { 1.03 * spin } else { 0.0 } };
        let is_still = spin + length(input.momentum).hi == 0.0 && empty.problem.source_key().is_none();
        let wanted = Self {
            hole,
            mass,
            fits_spin,
            has_known_spin: fits_spin || is_bowen_york,
            is_exact: is_bowen_york && is_still && ball.holes.len() == 1,
            is_pinned: input.radius().is_some(),
            model,
            window: model.window().unwrap_or_default().map(|c| c / unit),
            unit,
            surroundings: [scri, crowding(k, ball, hole)],
            input,
        };
        if (Model { spin: 0.0, ..model }).window().is_none_or(|[least, most]| most < least * (1.0 + 1e-9)) {
            let message =
                format!("`mass` is too large for this mean curvature: K*mass is {:.1e}", 3.0 * k * mass);
            let help = "the slice then grazes the horizon; lower `mass` or `mean_curvature`, so that K*mass is of order 1";
            return Err(wanted.input.error("mass", &message, help));
        }
        let is_too_fast =
            wanted.input.kind == Kind::Equilibrium && spin > (SANDWICH_SPIN + 1e-12) * mass * mass;
        if is_too_fast || model.window().is_none() { Err(wanted.too_much_spin()) } else { Ok(wanted) }
    }

    pub fn irreducible_mass(&self) -> f64 {
        self.model.horizon / 2.0
    }

    pub fn chi(&self) -> [f64; 3] {
        self.input.spin.map(|x| x.hi / (self.mass * self.mass))
    }

    pub fn strength_at(&self, share: f64) -> f64 {
        self.window[0] + share * (self.window[1] - self.window[0])
    }

    /// The model's radius for a horizon that is larger than the wanted one by this factor.
    fn radius(&self, strength: f64, boundary: Boundary, factor: f64) -> Option<f64> {
        let ([scri, other], model) =
            (self.surroundings, Model { horizon: self.model.horizon * factor, ..self.model });
        let depth = model.depth(strength * self.unit, boundary)?;
        let power = if boundary == Boundary::Scri { 2 } else { 1 };
        Some(radius_at(depth, scri, length(self.input.center).hi) / other.powi(power))
    }

    /// The model's radius and d log M_irr/d log radius. Past either end of its window, those just inside.
    pub fn modelled(&self, strength: f64) -> [f64; 2] {
        let boundary = self.input.boundary;
        let strength = if boundary == Boundary::Minimal { strength.max(self.window[0]) } else { strength };
        let pair = |c: f64| Some([self.radius(c, boundary, 1.0)?, self.radius(c, boundary, 1.0 + 1e-6)?]);
        let [radius, larger] =
            pair(strength).or_else(|| pair(self.strength_at(0.97))).unwrap_or([f64::NAN; 2]);
        [radius, 1e-6 / (larger / radius).ln()]
    }

    /// The model's C for a throat of this radius, and d log M_irr/d log C there.
    pub fn pinned(&self, radius: f64) -> [f64; 2] {
        let strength = |factor: f64| {
            let is_wider = |c: f64| self.radius(c, Boundary::Minimal, factor).is_some_and(|own| own > radius);
            bisect(
                [self.window[0], self.strength_at(2.0) + self.window[0] * (factor.powi(4) - 1.0)],
                is_wider,
            )
        };
        let [own, larger] = [1.0, 1.0 + 1e-5].map(strength);
        [own, (1e-5 / (larger / own).ln()).clamp(0.05, 1.0)]
    }

    /// M_irr² − χ·S/2 of a horizon. As χ → 1 it vanishes as the radius of a Kerr hole does.
    pub fn excess(&self, irreducible_square: f64, spin: [f64; 3]) -> f64 {
        irreducible_square - dot(self.chi(), spin) / 2.0
    }

    /// The slopes of the logarithm of that excess for an exact Kerr hole: by log radius, and by S/M² along χ.
    pub fn kerr_slopes(&self) -> [f64; 2] {
        let chi = length(self.chi());
        let excess = |[wider, faster]: [f64; 2]| {
            let horizon = Dd::new(self.mass * (1.0 - chi * chi).sqrt() / 2.0 * (1.0 + wider));
            let spin = scaled(self.input.spin, Dd::new(1.0 + faster));
            self.excess(Kerr { horizon, spin, scale: 1.0 }.irreducible_square(), spin.map(|x| x.hi)).ln()
        };
        let [by_radius, by_spin] =
            [[1e-6, 0.0], [0.0, 1e-6]].map(|step| (excess(step) - excess([0.0; 2])) / 1e-6);
        [by_radius, by_spin / chi.max(1e-3)]
    }

    /// A thin sandwich's rotation for each unit of χ. This and the next are first guesses, from lone holes.
    pub fn rotation_rate(&self) -> f64 {
        (0.245 + 0.11 * dot(self.chi(), self.chi())) / self.mass
    }

    /// The logarithm of the factor by which its spin raises M_irr at a fixed radius, and the slope of that over χ.
    pub fn swelling(&self) -> [f64; 2] {
        let square = dot(self.chi(), self.chi());
        [square * (0.22 + 0.25 * square), 0.44 + square]
    }

    pub fn too_much_spin(&self) -> Error {
        self.input.too_much_spin(match self.input.kind {
            Kind::Equilibrium => {
                "a thin sandwich ends at spin/mass^2 = 0.75, and kind = \"kerr\" goes further"
            }
            Kind::Kerr if !self.is_pinned => {
                "the fit gets no nearer with scri this close, or with this boundary"
            }
            _ => {
                "Bowen-York holes and trumpets end near spin/mass^2 = 0.97, and kind = \"kerr\" goes further"
            }
        })
    }

    /// The refusal of a given C, with the range that works in words.
    pub fn refuse_strength(&self, is_too_small: bool, range: &str) -> Error {
        let message = match is_too_small {
            true => "with this C the horizon lies behind the throat, off the grid, so its `mass` cannot be measured".into(),
            false => format!(
                "C is past the critical value, where the throat of a hole of mass {} shrinks to nothing",
                self.mass
            ),
        };
        self.input.error("C", &message, &format!("leave `C` out{range}"))
    }

    pub fn too_wide(&self, limit: &str) -> Error {
        let message = "no C puts a throat of this `radius` inside a horizon of this `mass`";
        self.input.error("radius", message, &format!("lower `radius`{limit}"))
    }

    /// What the model holds against the given C or radius. Unless it is exact, only a solve can be sure.
    pub fn doubt(&self) -> Option<Error> {
        let (input, [least, _]) = (&self.input, self.window);
        if let Some(radius) = input.radius() {
            let most = self.modelled(least)[0];
            let limit = || {
                format!(
                    " to less than {}{}",
                    if self.is_exact { "" } else { "about " },
                    rounded(most, 4, f64::floor)
                )
            };
            return (radius.hi > most * if self.is_exact { 1.0 } else { 1.2 })
                .then(|| self.too_wide(&limit()));
        }
        let strength = input.strength.filter(|_| input.kind == Kind::BowenYork)?.hi;
        let is_too_small = input.boundary == Boundary::Minimal && strength < least;
        let is_near = !self.is_exact && (least..self.strength_at(MOST_SHARE)).contains(&strength);
        let is_too_large = self.radius(strength, input.boundary, 1.0).is_none() && !is_near;
        let range = match self.is_exact {
            true => format!(", or take it {}", between(self.window, 7)),
            false => format!(
                "; a lone hole with its spin averaged takes it {}, and `solve` finds the true range",
                between(self.window, 2)
            ),
        };
        (is_too_small || is_too_large).then(|| self.refuse_strength(is_too_small, &range))
    }

    /// The least C that puts a throat inside the horizon.
    pub fn least_strength(&self) -> f64 {
        self.model.k * self.model.horizon.powi(3)
    }

    fn first(&self) -> Throat {
        let (input, mass, k) = (&self.input, self.mass, self.model.k);
        let (has_throat, flatness) =
            (input.boundary == Boundary::Minimal, (1.0 - dot(self.chi(), self.chi())).sqrt());
        // Only a throat needs C to put it behind the horizon.
        let default = match input.kind {
            _ if !has_throat => 0.0,
            Kind::Kerr => self.least_strength() + KERR_STRENGTH * mass * mass * flatness,
            _ => self.strength_at(SHARE),
        };
        let mut throat = Throat { strength: input.strength.unwrap_or(Dd::new(default)), ..Throat::default() };
        let on_horizon = |strength: f64| self.radius(strength, Boundary::Horizon, 1.0).unwrap_or(f64::NAN);
        throat.radius = Dd::new(match input.kind {
            Kind::BowenYork => self.modelled(throat.strength.hi)[0],
            Kind::Kerr => {
                let flat = flat_factor(k, Dd::new(self.surroundings[0]), input.center) / self.surroundings[1];
                let still = Some(on_horizon(0.0) / self.irreducible_mass()).filter(|ratio| ratio.is_finite());
                still.unwrap_or(flat / 2.0) * mass * flatness * if has_throat { KERR_THROAT } else { 1.0 }
            }
            Kind::Equilibrium => {
                let own = self.irreducible_mass();
                on_horizon(self.least_strength() + SANDWICH_STRENGTH * own * own / (1.0 + 3.0 * k * own))
                    / self.swelling()[0].exp()
            }
        });
        if let Some(radius) = input.radius() {
            (throat.radius, throat.strength) = (radius, Dd::new(self.pinned(radius.hi)[0]));
        }
        match input.kind {
            Kind::Equilibrium if self.fits_spin => throat.rotation = scaled(self.chi(), self.rotation_rate()),
            _ if self.fits_spin => throat.spin = input.spin.map(|x| x.hi * (1.0 / self.unit - 1.0)),
            _ => {}
        }
        throat
    }
}

/// The free data with the first guess for each hole that is given by its mass, and those holes.
pub fn first(problem: &Problem, input: &BallInput, team: &Team) -> Result<(FreeData, Vec<Wanted>)> {
    let empty = FreeData::new(
        problem,
        &BallInput { radius: input.radius, ..BallInput::default() },
        team,
        Vec::new(),
    )?;
    let (mut throats, mut all) = (Vec::new(), Vec::new());
    for (hole, given) in input.holes.iter().enumerate() {
        let wanted = given.mass().map(|mass| Wanted::new(&empty, input, hole, mass)).transpose()?;
        let (radius, strength) = (given.radius().unwrap_or_default(), given.strength.unwrap_or_default());
        throats.push(wanted.as_ref().map_or(Throat { radius, strength, ..Throat::default() }, Wanted::first));
        all.extend(wanted);
    }
    // A layout that fails for a C or a radius out of range is better explained by that.
    let data = FreeData::new(problem, input, team, throats);
    Ok((data.map_err(|error| all.iter().find_map(Wanted::doubt).unwrap_or(error))?, all))
}
