//! What is fitted: each target has one misfit, and one parameter of the free data that moves it most.

use crate::layout::ball::{FreeData, Orbit};
use crate::physics::holes::{Hole, Horizon, Misfit};
use crate::schema::Bondi;

/// The first number counts the holes, and the last one the axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// By the log of the radius, or of a trumpet's C.
    Mass(usize),
    /// By the spin of the seed or by the rotation, in units of χ.
    Spin(usize, usize),
    /// By the momentum of the seed, in units of the mass.
    Momentum(usize, usize),
    /// A Bondi momentum of zero, by a common velocity.
    Rest(usize),
    /// The radial velocity of the stationary shift, by the radial momentum.
    RadialVelocity,
    /// A Komar mass equal to the Bondi mass, by a thin sandwich's angular velocity.
    Virial,
    /// The Bondi mass, by the radial momentum.
    Energy,
    /// The orbit's part of it, by the tangential momentum.
    AngularMomentum,
}

/// What one round has measured.
#[derive(Default)]
pub struct Measured {
    /// Of each hole that is given by its mass.
    pub horizons: Vec<Option<Horizon>>,
    pub puncture_masses: Vec<Option<f64>>,
    pub momenta: Vec<Option<[f64; 3]>>,
    pub bondi: Option<Bondi>,
    pub komar_mass: Option<f64>,
    pub radial_velocity: Option<f64>,
}

/// About z: the angular momentum on scri less the spins that the holes are given.
pub fn orbital_angular_momentum(data: &FreeData, bondi: Option<Bondi>) -> Option<f64> {
    Some(bondi?.angular_momentum?[2] - data.holes.iter().map(|hole| hole.input.spin[2].hi).sum::<f64>())
}

impl Target {
    pub fn all(data: &FreeData) -> Vec<Self> {
        let mut targets = Vec::new();
        for (n, hole) in data.holes.iter().enumerate() {
            if hole.input.mass.or(hole.input.puncture_mass).is_some() {
                targets.push(Self::Mass(n));
            }
            if data.fits_spin(hole) {
                targets.extend([0, 1, 2].map(|a| Self::Spin(n, a)));
            }
            if data.fits_momentum(hole) {
                targets.extend([0, 1, 2].map(|a| Self::Momentum(n, a)));
            }
        }
        if let Some(orbit) = &data.input().orbit {
            targets.extend([0, 1, 2].map(Self::Rest));
            // Named momenta are kept as they are, unless the orbit is so round that a little more would show.
            let keeps_momenta =
                orbit.momenta.is_some() && !data.orbit.is_some_and(|orbit| orbit.is_quasi_circular);
            if let Some([_, angular_momentum]) = orbit.charges {
                targets.push(Self::Energy);
                targets.extend((angular_momentum != 0.0).then_some(Self::AngularMomentum));
            } else if data.is_sandwich() {
                targets.extend(
                    (orbit.angular_velocity.is_none() && orbit.momenta.is_none()).then_some(Self::Virial),
                );
            } else if data.has_stationary_gauge() && !keeps_momenta {
                targets.push(Self::RadialVelocity);
            }
        }
        targets
    }

    pub fn hole(self) -> Option<usize> {
        match self {
            Self::Mass(n) | Self::Spin(n, _) | Self::Momentum(n, _) => Some(n),
            _ => None,
        }
    }

    /// The same target, once the holes are listed in the other order.
    pub fn exchanged(self) -> Self {
        match self {
            Self::Mass(n) => Self::Mass(1 - n),
            Self::Spin(n, a) => Self::Spin(1 - n, a),
            Self::Momentum(n, a) => Self::Momentum(1 - n, a),
            other => other,
        }
    }

    /// For a message.
    pub fn describe(self) -> String {
        match self {
            Self::Mass(n) => format!("the mass of hole {}", n + 1),
            Self::Spin(n, _) => format!("the spin of the horizon of hole {}", n + 1),
            Self::Momentum(n, _) => format!("the momentum of hole {}", n + 1),
            Self::Rest(_) => "the Bondi momentum of the orbit".into(),
            Self::RadialVelocity => "the radial velocity of the orbit".into(),
            Self::Energy => "the energy of the orbit".into(),
            Self::AngularMomentum => "the angular momentum of the orbit".into(),
            Self::Virial => "the balance of the orbit".into(),
        }
    }

    /// Its name in a file.
    pub fn key(self) -> String {
        format!("{self:?}")
    }

    /// Unless the round has not measured it.
    pub fn misfit(self, data: &FreeData, measured: &Measured) -> Option<Misfit> {
        let plain = |value: f64| Some(Misfit { value, weight: 1.0 });
        match self {
            Self::Mass(n) if data.holes[n].input.mass.is_none() => {
                plain((measured.puncture_masses[n]? / data.holes[n].mass).ln())
            }
            Self::Mass(n) => Some(data.holes[n].kind.mass_misfit(&data.holes[n], &measured.horizons[n]?)),
            Self::Spin(n, a) => {
                let value = data.holes[n].kind.spin_misfit(&data.holes[n], &measured.horizons[n]?, a);
                // χ also takes the error of the mass.
                Some(Misfit { value, weight: 2.0 })
            }
            Self::Momentum(n, a) => {
                let hole = &data.holes[n];
                plain((measured.momenta[n]?[a] - hole.input.momentum[a].hi) * hole.site.scale() / hole.mass)
            }
            Self::Rest(a) => plain(measured.bondi?.momentum?[a] / data.orbit?.binary.mass()),
            Self::RadialVelocity => plain(measured.radial_velocity? - data.orbit?.motion.radial_velocity),
            Self::Energy => plain(measured.bondi?.mass / data.input().orbit.as_ref()?.charges?[0] - 1.0),
            Self::AngularMomentum => plain(
                orbital_angular_momentum(data, measured.bondi)? / data.input().orbit.as_ref()?.charges?[1]
                    - 1.0,
            ),
            Self::Virial => plain((measured.komar_mass? - measured.bondi?.mass) / data.orbit?.binary.mass()),
        }
    }

    /// A first guess of the slope of its misfit by the parameter of another target.
    pub fn slope(self, other: Self, data: &FreeData) -> f64 {
        let of_mass = |n: usize| data.holes[n].kind.mass_slopes(&data.holes[n]);
        match (self, other, &data.orbit) {
            (Self::Mass(n), Self::Mass(m), _) if n == m => of_mass(n).0,
            (Self::Mass(n), Self::Spin(m, a), _) if n == m => of_mass(n).1[a],
            // The virial is 2T + V, and T = μv²/2 grows as the square of the angular velocity.
            (Self::Virial, Self::Virial, Some(Orbit { binary, motion, .. })) => {
                let speed = (binary.mass() * motion.angular_velocity).cbrt();
                2.0 * binary.masses[0] * binary.masses[1] * (speed / binary.mass()).powi(2)
            }
            (Self::Energy, Self::Energy, Some(orbit)) => orbit.energy_slope() / orbit.binary.mass(),
            _ if self == other => 1.0,
            _ => 0.0,
        }
    }

    /// Adds to its parameter.
    pub fn turn(self, holes: &mut [Hole], orbit: &mut Option<Orbit>, step: f64) {
        match (self, orbit) {
            (Self::Mass(n), _) => holes[n].grow(step),
            (Self::Spin(n, a), _) => holes[n].kind.spin_up(&mut holes[n], a, step),
            (Self::Momentum(n, a), _) => {
                let Hole { mass, site, .. } = holes[n];
                holes[n].parameters.momentum[a] += step * mass / (site.scale() * site.metric_scale);
            }
            (Self::Rest(a), Some(orbit)) => orbit.corrections.frame[a] += step,
            (Self::RadialVelocity | Self::Energy, Some(orbit)) => orbit.corrections.radial += step,
            (Self::Virial | Self::AngularMomentum, Some(orbit)) => orbit.corrections.angular += step,
            (_, None) => unreachable!("only an orbit has these targets"),
        }
    }
}
