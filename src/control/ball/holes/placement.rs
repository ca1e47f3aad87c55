//! Puts the holes of an `[orbit]` in their places, with the motion of a post-Newtonian inspiral.
//!
//! Outside a mass M, to first order in it, the point at b radii of scri has the isotropic radius ρ with
//!
//! ```text
//! log(1/b) = asinh(1/kρ) − 2kM (1 − v)        v = 2b/(1 + b²)
//! ```
//!
//! The slice's normals recede there with the velocity v, and momenta are measured against them.

use crate::error::Result;
use crate::physics::holes::model::bisect;
use crate::physics::orbit::{Binary, Inspiral};
use crate::problem::{BallInput, OrbitInput, Problem};
use crate::real::Dd;

/// One hole's place, as an observer at rest sees it.
#[derive(Clone, Copy)]
pub struct Seat {
    pub mass: f64,
    /// ρ.
    distance: f64,
    /// The coordinate length of a physical unit.
    pub unit: f64,
    /// The Lorentz factor of the slice's normal.
    pub gamma: f64,
    /// +1 for the first hole and −1 for the second.
    pub side: f64,
}

#[derive(Clone, Copy)]
pub struct Placement {
    pub seats: [Seat; 2],
    /// What is asked for, or else post-Newtonian.
    pub motion: Inspiral,
    /// d (radial velocity)/d (radial momentum), roughly.
    pub mobility: f64,
}

fn motion(orbit: &OrbitInput, binary: Binary, mobility: f64, needs_momenta: bool) -> Result<Inspiral> {
    let radial = orbit.radial_velocity.or((!orbit.is_inspiral).then_some(0.0));
    let mut motion = match (binary.inspiral(), orbit.angular_velocity.zip(radial)) {
        (Ok(motion), _) => motion,
        (Err(_), Some((angular_velocity, radial_velocity))) if !needs_momenta => {
            Inspiral { tangential_momentum: 0.0, radial_momentum: 0.0, angular_velocity, radial_velocity }
        }
        (Err(limit), _) => {
            let mass = binary.masses[0] + binary.masses[1];
            let [now, least] = [binary.separation, limit.least_separation].map(|length| length / mass);
            let message = format!(
                "no orbit exists this close: `separation` is {now:.2} total masses, in physical lengths"
            );
            return Err(orbit.error("separation", &message, &format!("these holes need {least:.2} or more")));
        }
    };
    if let Some(given) = orbit.angular_velocity.filter(|&given| given != motion.angular_velocity) {
        motion.tangential_momentum *= given / motion.angular_velocity;
        motion.angular_velocity = given;
    }
    if let Some(given) = radial {
        (motion.radial_velocity, motion.radial_momentum) = (given, given / mobility);
    }
    let speeds = [
        ("angular_velocity", motion.angular_velocity * binary.separation),
        ("radial_velocity", motion.radial_velocity),
    ];
    match speeds.into_iter().find(|(_, speed)| speed.abs() >= 1.0) {
        Some((key, speed)) => Err(orbit.error(
            key,
            &format!("`{key}` asks for {:.2} times the speed of light", speed.abs()),
            "",
        )),
        None => Ok(motion),
    }
}

impl Placement {
    /// `input` with the holes on their orbit, if it has one.
    pub fn of(problem: &Problem, input: &BallInput) -> Result<(BallInput, Option<Self>)> {
        let mut placed = input.clone();
        let placement =
            input.orbit.as_ref().map(|orbit| Self::new(problem, orbit, &mut placed)).transpose()?;
        Ok((placed, placement))
    }

    /// Gives the holes of `input` their centres and their motion, but for the radial momentum of the inspiral.
    fn new(problem: &Problem, orbit: &OrbitInput, input: &mut BallInput) -> Result<Self> {
        let (scri, k, separation) = (input.radius.hi, problem.effective_k().hi, orbit.separation.hi);
        if separation >= 2.0 * scri {
            let help =
                "it is a coordinate distance, as `center` is; lower it, or raise `radius` under [domain]";
            return Err(orbit.error("separation", "`separation` puts the holes beyond scri", help));
        }
        let masses = [0, 1].map(|hole| input.holes[hole].mass().unwrap_or_default());
        let total = masses[0] + masses[1];
        let distance = |x: f64| {
            let b = x / scri;
            1.0 / (k * (2.0 * k * total * (1.0 - b).powi(2) / (1.0 + b * b) - b.ln()).sinh())
        };
        let ends = [(separation - scri).max(0.0), separation.min(scri)];
        let first = match masses[0] == masses[1] {
            true => orbit.separation / Dd::new(2.0),
            false => {
                Dd::new(bisect(ends, |x| masses[0] * distance(x) < masses[1] * distance(separation - x)))
            }
        };
        let centers = [first, first - orbit.separation];
        let seats = [0, 1].map(|hole| {
            let (x, distance) = (centers[hole].hi, distance(centers[hole].hi.abs()));
            Seat {
                mass: masses[hole],
                distance,
                unit: x.abs() / distance,
                gamma: (k * distance).hypot(1.0),
                side: x.signum(),
            }
        });
        let chis = [0, 1].map(|hole| input.holes[hole].spin.map(|x| x.hi / masses[hole].powi(2)));
        let binary = Binary { masses, chis, separation: seats[0].distance + seats[1].distance };
        // A test mass falls behind its momentum by ψ⁴/lapse, and the slice's normals outrun it by as much.
        let drag = (1.0 + total / (2.0 * binary.separation)).powi(6);
        let mobility = total / (masses[0] * masses[1] * drag);
        let motion = motion(orbit, binary, mobility, input.sandwich.is_none())?;
        for ((hole, seat), center) in input.holes.iter_mut().zip(seats).zip(centers) {
            hole.center = [center, Dd::default(), Dd::default()];
            let radial = motion.radial_velocity * center.hi / (seat.gamma * binary.separation);
            let inward = k * seat.distance * seat.mass.hypot(motion.tangential_momentum) * drag;
            match input.sandwich {
                Some(_) => hole.velocity = [radial, motion.angular_velocity * center.hi, 0.0].map(Dd::new),
                None => {
                    hole.momentum =
                        [-inward, motion.tangential_momentum, 0.0].map(|p| Dd::new(p * seat.side / seat.unit))
                }
            }
        }
        Ok(Self { seats, motion, mobility })
    }
}
