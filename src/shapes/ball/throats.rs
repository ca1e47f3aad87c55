//! The radius and the C with which each hole begins, and the masses that cannot be had.

use super::geometry::FreeData;
use crate::atlas::Boundary;
use crate::atlas::vector::{difference, length, sum};
use crate::einstein::holes::Throat;
use crate::einstein::holes::model::{Model, radius_at};
use crate::error::{Error, Result};
use crate::expr::Graph;
use crate::problem::{BallInput, HoleInput, Problem, Size};
use crate::real::Dd;
use crate::runtime::Team;

/// Where the default C lies between the least and the critical one. A larger share keeps the
/// horizon of a moving hole clear of the throat, and takes a deeper shell.
pub const SHARE: f64 = 0.7;

/// A hole that is given by its mass.
pub struct Wanted {
    pub hole: usize,
    pub input: HoleInput,
    pub mass: f64,
    model: Model,
    /// The least and the critical C of the model, as the user would give them.
    pub window: [f64; 2],
    /// √h at the hole, by which C and the spin count for more.
    unit: f64,
    /// The radius of scri, and the factor ψ² of the other hole.
    surroundings: [f64; 2],
}

impl Wanted {
    /// Those of a problem. `empty` is its ball without holes.
    pub fn all(empty: &FreeData, input: &BallInput) -> Result<Vec<Self>> {
        let with_mass = |(hole, given): (usize, &HoleInput)| match given.size {
            Size::Mass(mass) => Some(Self::new(empty, input, hole, mass)),
            Size::Radius(_) => None,
        };
        input.holes.iter().enumerate().filter_map(with_mass).collect()
    }

    fn new(empty: &FreeData, ball: &BallInput, hole: usize, mass: f64) -> Result<Self> {
        let (input, scri, k) = (ball.holes[hole].clone(), ball.radius.hi, empty.k());
        let (graph, center) = (Graph::default(), input.center.map(|x| x.hi));
        let beside = sum(center, [3e-4, 5e-4, 7e-4].map(|x| x * scri));
        let unit =
            FreeData::at_points(&[empty.tensors(&graph)[0].determinant()], &[beside])[0][0].powf(1.0 / 6.0);
        let (unit, spin) = (if unit.is_finite() { unit } else { 1.0 }, length(input.spin).hi);
        let horizon = (2.0 * (mass * mass + (mass.powi(4) - spin * spin).sqrt())).sqrt();
        let model = Model { k, horizon, spin: 1.03 * spin * unit };
        let Some(window) = model.window() else { return Err(too_much_spin(&input, mass)) };

        let factor = k * (scri * scri - length(center).powi(2)) / (2.0 * scri);
        let of_other = |other: &HoleInput| {
            let charge = match other.size {
                Size::Mass(mass) => mass * factor / 2.0,
                Size::Radius(radius) => radius.hi,
            };
            (1.0 + charge / length(difference(other.center, input.center)).hi.max(charge)).powi(2)
        };
        let other = ball.holes.get(1 - hole).map_or(1.0, of_other);
        Ok(Self {
            hole,
            input,
            mass,
            model,
            window: window.map(|c| c / unit),
            unit,
            surroundings: [scri, other],
        })
    }

    pub fn irreducible_mass(&self) -> f64 {
        self.model.horizon / 2.0
    }

    pub fn strength_at(&self, share: f64) -> f64 {
        self.window[0] + share * (self.window[1] - self.window[0])
    }

    /// The model's radius for a horizon that is larger than the wanted one by this factor.
    fn radius(&self, strength: f64, factor: f64) -> Option<f64> {
        let ([scri, other], model) =
            (self.surroundings, Model { horizon: self.model.horizon * factor, ..self.model });
        let depth = model.depth(strength * self.unit, self.input.boundary)?;
        let power = if self.input.boundary == Boundary::Scri { 2 } else { 1 };
        Some(radius_at(depth, scri, length(self.input.center).hi) / other.powi(power))
    }

    /// The model's radius and d log M_irr/d log radius. Past its critical C, those just before it.
    pub fn modelled(&self, strength: f64) -> [f64; 2] {
        let pair = |c: f64| Some([self.radius(c, 1.0)?, self.radius(c, 1.0 + 1e-6)?]);
        let [radius, larger] =
            pair(strength).or_else(|| pair(self.strength_at(0.97))).unwrap_or([f64::NAN; 2]);
        [radius, 1e-6 / (larger / radius).ln()]
    }

    pub fn past_critical(&self) -> Error {
        let message = format!(
            "C is past the critical value, where the throat of a hole of mass {} shrinks to nothing",
            self.mass
        );
        self.input.error("C", &message, &self.advice())
    }

    pub fn behind_throat(&self) -> Error {
        if self.input.boundary != Boundary::Minimal {
            let help = "take boundary = \"minimal\" and leave `C` out, or give `radius`";
            return self.input.error(
                "boundary",
                "no horizon of this `mass` was found with this boundary and C",
                help,
            );
        }
        let message =
            "with this C the horizon lies behind the throat, off the grid, so its `mass` cannot be measured";
        self.input.error("C", message, &self.advice())
    }

    fn advice(&self) -> String {
        let [least, critical] = self.window;
        format!(
            "leave `C` out, or take it between {least:.6} and {critical:.6}; a hole in motion or in a pair has less room"
        )
    }

    /// `is_exact` says that the model is the solution.
    fn first(&self, is_exact: bool) -> Result<Throat> {
        // Only a throat needs C to put it behind the horizon.
        let default = if self.input.boundary == Boundary::Minimal { self.strength_at(SHARE) } else { 0.0 };
        let strength = self.input.strength.unwrap_or(Dd::new(default));
        let is_near = !is_exact && (self.window[0]..self.strength_at(1.3)).contains(&strength.hi);
        if self.input.boundary == Boundary::Minimal && strength.hi < self.window[0] {
            return Err(self.behind_throat());
        }
        if self.radius(strength.hi, 1.0).is_none() && !is_near {
            return Err(self.past_critical());
        }
        Ok(Throat { radius: Dd::new(self.modelled(strength.hi)[0]), strength })
    }
}

pub fn too_much_spin(hole: &HoleInput, mass: f64) -> Error {
    let message = format!(
        "a hole of mass {mass} cannot carry this spin: spin/mass^2 is {:.4}",
        length(hole.spin).hi / (mass * mass)
    );
    hole.error(
        "spin",
        &message,
        "Bowen-York holes end near spin/mass^2 = 0.97; lower `spin`, or raise `mass`",
    )
}

/// The free data with the first guess for each hole that is given by its mass, and those holes.
pub fn first(problem: &Problem, input: &BallInput, team: &Team) -> Result<(FreeData, Vec<Wanted>)> {
    let empty =
        FreeData::new(problem, &BallInput { radius: input.radius, holes: Vec::new() }, team, Vec::new())?;
    let wanted = Wanted::all(&empty, input)?;
    let is_exact = |hole: &HoleInput| {
        input.holes.len() == 1
            && empty.is_bowen_york()
            && length(hole.spin).hi + length(hole.momentum).hi == 0.0
    };
    let given = |hole: &HoleInput| Throat {
        radius: if let Size::Radius(radius) = hole.size { radius } else { Dd::default() },
        strength: hole.strength.unwrap_or_default(),
    };
    let mut throats: Vec<Throat> = input.holes.iter().map(given).collect();
    for hole in &wanted {
        throats[hole.hole] = hole.first(is_exact(&hole.input))?;
    }
    Ok((FreeData::new(problem, input, team, throats)?, wanted))
}
