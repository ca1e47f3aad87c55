//! The momenta and velocities of a binary that spirals in.

use super::flux::flux;
use super::hamiltonian::{Circles, radial_response};
use super::pair::{Hole, Pair};

/// In total masses: every pair has orbits out here, and in there the series mean nothing.
const FAR: f64 = 20.0;
const NEAR: f64 = 2.5;
const STEP: f64 = 0.01;

/// The first hole lies towards +x, and the two turn about +z. Masses are positive, and |χ| ≤ 1.
#[derive(Clone, Copy, Debug)]
pub struct Binary {
    pub masses: [f64; 2],
    pub chis: [[f64; 3]; 2],
    pub separation: f64,
}

/// The first hole has the momentum (`radial_momentum`, `tangential_momentum`, 0), and the second its opposite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Inspiral {
    pub tangential_momentum: f64,
    /// Outwards, so negative but for a small term in the spins.
    pub radial_momentum: f64,
    pub angular_velocity: f64,
    /// The rate of change of the separation.
    pub radial_velocity: f64,
    /// d `radial_velocity`/d `radial_momentum`.
    pub mobility: f64,
}

/// The holes would plunge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TooClose {
    /// Rounded up to a hundredth of the total mass.
    pub least_separation: f64,
}

/// For a total mass of 1. There is none unless the orbit is stable, so that energy and angular momentum
/// fall inwards while the frequency rises, and unless it shrinks more slowly than it turns.
fn at(pair: Pair, circles: &Circles, r: f64) -> Option<Inspiral> {
    let ([p, p_slope], [frequency, frequency_slope]) =
        (circles.momentum.over_power(r, 0.5), circles.frequency.over_power(r, 1.5));
    let (nu, [mobility, drift]) = (pair.nu(), radial_response(pair, r));
    let speed = flux(pair, frequency) / (nu * circles.energy_slope(r));
    let is_stable = p + p_slope > 0.0 && frequency_slope < 0.0 && mobility > 0.0;
    (is_stable && (0.0..r * frequency).contains(&speed)).then_some(Inspiral {
        tangential_momentum: nu * p,
        radial_momentum: nu * (drift - speed) / mobility,
        angular_velocity: frequency,
        radial_velocity: -speed,
        mobility: mobility / nu,
    })
}

impl Binary {
    pub fn mass(&self) -> f64 {
        self.masses[0] + self.masses[1]
    }

    fn pair(&self) -> Pair {
        Pair([0, 1].map(|n| Hole { mass: self.masses[n] / self.mass(), chi: self.chis[n] }))
    }

    /// The energy less the masses, with these momenta.
    pub fn binding_energy(&self, tangential: f64, radial: f64) -> f64 {
        let (pair, reduced) = (self.pair(), self.mass() * self.pair().nu());
        reduced
            * Circles::new(pair).energy(
                pair,
                self.separation / self.mass(),
                tangential / reduced,
                radial / reduced,
            )
    }

    pub fn inspiral(&self) -> Result<Inspiral, TooClose> {
        let (mass, pair) = (self.mass(), self.pair());
        let (circles, r) = (Circles::new(pair), self.separation / mass);
        let inwards = ((NEAR / STEP) as u32..=(FAR / STEP) as u32).rev().map(|n| f64::from(n) * STEP);
        let least = inwards.take_while(|&r| at(pair, &circles, r).is_some()).last().unwrap_or(FAR);
        let orbit = at(pair, &circles, r).filter(|_| r > least - 0.5 * STEP);
        let orbit = orbit.ok_or(TooClose { least_separation: least * mass })?;
        Ok(Inspiral {
            tangential_momentum: orbit.tangential_momentum * mass,
            radial_momentum: orbit.radial_momentum * mass,
            angular_velocity: orbit.angular_velocity / mass,
            mobility: orbit.mobility / mass,
            ..orbit
        })
    }
}
