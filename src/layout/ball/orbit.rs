//! Puts the holes of an `[orbit]` in their places, with the motion of a post-Newtonian inspiral.
//!
//! The slice's normals recede from the centre, and momenta are measured against them.

use super::background::Background;
use super::motion::{drag, energies, motion};
use crate::error::Result;
use crate::physics::holes::bisect;
use crate::physics::orbit::{Binary, Inspiral};
use crate::problem::{BallInput, HoleInput, OrbitInput};
use crate::real::Dd;

/// The part of the binding energy that the slice may add to a quasi-circular orbit.
const MOST_ADDED: f64 = 0.2;
/// A hole with γv = u against the slice radiates this times u⁴ of its mass. That meets solves of orbits with mass
/// ratios to 9 and scri at 20 to 100 masses to a sixth.
const RADIATION: f64 = 0.043;

/// One hole's place, as an observer at rest sees it.
#[derive(Clone, Copy)]
pub struct Place {
    pub mass: f64,
    center: Dd,
    /// The coordinate length of a physical unit.
    unit: f64,
    /// γv of the slice's normal.
    recession: f64,
}

impl Place {
    fn gamma(&self) -> f64 {
        self.recession.hypot(1.0)
    }
}

/// What the fit adds to an orbit.
#[derive(Clone, Copy, Default)]
pub struct Corrections {
    /// The common velocity at which the Bondi momentum vanishes.
    pub frame: [f64; 3],
    /// To the radial velocity.
    pub radial: f64,
    /// To the angular velocity and the tangential momentum, relative.
    pub angular: f64,
}

#[derive(Clone, Copy)]
pub struct Orbit {
    pub places: [Place; 2],
    pub binary: Binary,
    /// What is asked for, or else post-Newtonian.
    pub motion: Inspiral,
    pub corrections: Corrections,
    /// Whether it is nearly the post-Newtonian inspiral.
    pub is_quasi_circular: bool,
    is_sandwich: bool,
    is_in_layer: bool,
    names_charges: bool,
}

impl Orbit {
    pub fn new(background: &Background<'_>, input: &BallInput, orbit: &OrbitInput) -> Result<Self> {
        let (scri, k, separation) = (input.radius.hi, background.k, orbit.separation.hi);
        if separation >= 2.0 * scri {
            let help =
                "it is a coordinate distance, as `center` is; lower it, or raise `radius` under [domain]";
            return Err(orbit.error("separation", "`separation` puts the holes beyond scri", help));
        }
        let masses = [0, 1].map(|hole| input.holes[hole].mass.unwrap_or_default());
        let distance = |x: f64| background.radius_and_recession(x.abs())[0];
        let first = if masses[0] == masses[1] {
            orbit.separation / Dd::new(2.0)
        } else {
            let ends = [(separation - scri).max(0.0), separation.min(scri)];
            Dd::new(bisect(ends, |x| masses[0] * distance(x) < masses[1] * distance(separation - x)))
        };
        let centers = [first, first - orbit.separation];
        let distances = centers.map(|center| distance(center.hi));
        let places = [0, 1].map(|n| Place {
            mass: masses[n],
            center: centers[n],
            unit: centers[n].hi.abs() / distances[n],
            recession: background.radius_and_recession(centers[n].hi.abs())[1],
        });
        let chis = [0, 1].map(|hole| input.holes[hole].spin.map(|x| x.hi / masses[hole].powi(2)));
        let binary = Binary { masses, chis, separation: distances[0] + distances[1] };
        let is_sandwich = input.sandwich.is_some();
        let (motion, is_quasi_circular) = motion(orbit, &binary, is_sandwich)?;
        let this = Self {
            places,
            binary,
            motion,
            corrections: Corrections::default(),
            is_quasi_circular,
            is_sandwich,
            is_in_layer: background.layer.is_some(),
            names_charges: orbit.charges.is_some(),
        };
        if is_quasi_circular && this.added_by_slice(1.0) > MOST_ADDED {
            return Err(orbit.error("separation", &this.too_bent(k), &this.straighter(k, scri)));
        }
        Ok(this)
    }

    /// The energy that the holes radiate for moving against the slice, over the binding energy, with K times `factor`.
    fn added_by_slice(&self, factor: f64) -> f64 {
        let of_hole = |place: &Place| {
            let radiation = |square: f64| RADIATION * place.mass * square * square;
            let own = (self.motion.tangential_momentum / place.mass).powi(2);
            radiation(own + (factor * place.recession * drag(&self.binary).powf(2.0 / 3.0)).powi(2))
                - radiation(own)
        };
        self.places.iter().map(of_hole).sum::<f64>() / self.expected()[0].abs()
    }

    fn too_bent(&self, k: f64) -> String {
        format!(
            "K times the mass is {:.2}, and against a slice that bends so much the holes would gain about {:.1} times \
             their binding energy as spurious radiation",
            3.0 * k * self.binary.mass(),
            self.added_by_slice(1.0)
        )
    }

    /// A K that would serve, with the radius that keeps the units.
    pub fn straighter(&self, k: f64, scri: f64) -> String {
        let factor = bisect([0.0, 0.5], |factor| self.added_by_slice(factor) < MOST_ADDED / 4.0);
        let (curvature, radius) = (3.0 * k * factor, scri / factor);
        let [product, curvature, radius] = [curvature * self.binary.mass(), curvature, radius]
            .map(|x| format!("{x:.2e}").parse().unwrap_or(x));
        let layer = if self.is_in_layer {
            ""
        } else {
            "add the line [layer], which makes K = 0 around the holes; or else "
        };
        format!(
            "{layer}K times the mass of {product} would serve: take mean_curvature = {curvature} with radius = {radius}"
        )
    }

    /// The tangential and the radial momentum, with the corrections.
    fn momenta(&self) -> [f64; 2] {
        let (motion, corrections) = (self.motion, self.corrections);
        [
            motion.tangential_momentum * (1.0 + corrections.angular),
            motion.radial_momentum + corrections.radial / motion.mobility,
        ]
    }

    /// Those that give the same data when they are named. A quasi-circular orbit finds its correction again.
    pub fn named_momenta(&self) -> [f64; 2] {
        [
            self.momenta()[0],
            if self.is_quasi_circular { self.motion.radial_momentum } else { self.momenta()[1] },
        ]
    }

    /// The rate at which the separation grows, for the holes' coordinate velocities along x. A drift that they share
    /// is the gauge's, and does not count.
    pub fn parting(&self, velocities: [f64; 2]) -> f64 {
        let stretch = |place: &Place| (1.0 - place.mass / self.binary.mass()) * place.gamma() / place.unit;
        (velocities[0] - velocities[1])
            * self.places[0].center.hi.signum()
            * self.places.iter().map(stretch).sum::<f64>()
    }

    /// The slope of the energy by the correction of the radial velocity.
    pub fn energy_slope(&self) -> f64 {
        let [tangential, radial] = self.momenta();
        let [first, second] = energies(&self.binary, tangential.hypot(radial));
        radial * (1.0 / first + 1.0 / second) / self.motion.mobility
    }

    pub fn radial_velocity(&self) -> f64 {
        self.motion.radial_velocity + if self.names_charges { self.corrections.radial } else { 0.0 }
    }

    pub fn angular_velocity(&self) -> f64 {
        self.motion.angular_velocity * (1.0 + self.corrections.angular)
    }

    /// The post-Newtonian binding energy and orbital angular momentum. A thin sandwich has coordinates of its own, so
    /// its figures are those at its angular velocity.
    pub fn expected(&self) -> [f64; 2] {
        let (mut binary, [mut tangential, radial]) = (self.binary, self.named_momenta());
        if self.is_sandwich && self.is_quasi_circular {
            for _ in 0..8 {
                let Ok(circular) = binary.inspiral() else { break };
                tangential = circular.tangential_momentum;
                // Kepler's law gives the step.
                binary.separation *= (circular.angular_velocity / self.angular_velocity()).powf(2.0 / 3.0);
            }
        }
        [binary.binding_energy(tangential, radial), binary.separation * tangential]
    }

    /// Gives a hole its centre, and its momentum or its velocity.
    pub fn drive(&self, number: usize, hole: &mut HoleInput) {
        let (place, frame) = (self.places[number], self.corrections.frame);
        let (side, gamma) = (place.center.hi.signum(), place.gamma());
        hole.center = [place.center, Dd::default(), Dd::default()];
        if self.is_sandwich {
            let own = [self.radial_velocity() / self.binary.separation, self.angular_velocity(), 0.0];
            let velocity = [0, 1, 2].map(|a| own[a] * place.center.hi + frame[a] * place.unit);
            hole.velocity = [velocity[0] / gamma, velocity[1], velocity[2]].map(Dd::new);
        } else {
            let [tangential, radial] = self.momenta();
            let own = [radial, tangential, 0.0];
            let [x, y, z] = [0, 1, 2].map(|a| own[a] * side + frame[a] * place.mass);
            // A boost into the frame of the normals.
            let energy = place.mass.hypot(tangential).hypot(radial);
            let x = gamma * x - side * place.recession * energy * drag(&self.binary);
            hole.momentum = [x, y, z].map(|p| Dd::new(p / place.unit));
        }
    }
}
