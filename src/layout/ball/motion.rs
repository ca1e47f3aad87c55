//! The motion of an orbit, from whichever numbers the problem names, in the units and the gauge of punctures.

use crate::error::Result;
use crate::physics::holes::bisect;
use crate::physics::orbit::{Binary, Inspiral};
use crate::problem::OrbitInput;

/// An orbit is quasi-circular up to this eccentricity.
const NEARLY_CIRCULAR: f64 = 0.2;

/// ψ⁴ over the lapse of the other hole: a test mass falls behind its momentum by that, and the normals outrun it.
pub fn drag(binary: &Binary) -> f64 {
    (1.0 + binary.mass() / (2.0 * binary.separation)).powi(6)
}

/// The energies of the two holes, each with this momentum.
pub fn energies(binary: &Binary, momentum: f64) -> [f64; 2] {
    binary.masses.map(|mass| mass.hypot(momentum))
}

/// With the velocities of test masses, for an orbit of which the series for circular ones say nothing.
pub fn of_momenta(binary: &Binary, [tangential_momentum, radial_momentum]: [f64; 2]) -> Inspiral {
    let [first, second] = energies(binary, tangential_momentum.hypot(radial_momentum));
    let mobility = (1.0 / first + 1.0 / second) / drag(binary);
    let (angular_velocity, radial_velocity) =
        (mobility * tangential_momentum / binary.separation, mobility * radial_momentum);
    Inspiral { tangential_momentum, radial_momentum, angular_velocity, radial_velocity, mobility }
}

/// A first guess for holes that come in, from special relativity and the potential of the first order.
fn of_charges(orbit: &OrbitInput, binary: &Binary, [energy, angular_momentum]: [f64; 2]) -> Result<Inspiral> {
    let tangential = angular_momentum / binary.separation;
    let total = |radial: f64| {
        let [first, second] = energies(binary, tangential.hypot(radial));
        let square = tangential.powi(2) + radial.powi(2);
        let moving = 1.0 + square * (1.0 / first + 1.0 / second).powi(2) + square / (first * second);
        first + second - first * second / (binary.separation + binary.mass() / 2.0) * moving
    };
    if total(0.0) >= energy {
        let message = format!(
            "with this `angular_momentum` and `separation`, the `energy` is at least {:.5}",
            total(0.0)
        );
        return Err(orbit.error(
            "energy",
            &message,
            "it is the Bondi mass, with the holes' own; raise it, or change `separation`",
        ));
    }
    Ok(of_momenta(binary, [tangential, -bisect([0.0, energy], |radial| total(radial) < energy)]))
}

/// The two parts of the eccentricity, from how far the velocities are from those of the `circular` orbit.
fn is_quasi_circular(motion: &Inspiral, circular: &Inspiral, binary: &Binary) -> bool {
    let radial =
        (motion.radial_velocity - circular.radial_velocity) / (circular.angular_velocity * binary.separation);
    radial.hypot(2.0 * (motion.angular_velocity / circular.angular_velocity - 1.0)) < NEARLY_CIRCULAR
}

/// With whether it is quasi-circular.
pub fn motion(orbit: &OrbitInput, binary: &Binary, is_sandwich: bool) -> Result<(Inspiral, bool)> {
    if let Some(charges) = orbit.charges {
        return Ok((of_charges(orbit, binary, charges)?, false));
    }
    let radial = if orbit.is_inspiral { orbit.radial_velocity } else { orbit.radial_velocity.or(Some(0.0)) };
    let circular = match (binary.inspiral(), orbit.momenta, orbit.angular_velocity.zip(radial)) {
        (Ok(motion), ..) => motion,
        (Err(_), Some(momenta), _) => return Ok((of_momenta(binary, momenta), false)),
        (Err(_), _, Some((angular_velocity, radial_velocity))) if is_sandwich => {
            let slow = of_momenta(binary, [0.0; 2]);
            let momenta =
                [angular_velocity * binary.separation, radial_velocity].map(|speed| speed / slow.mobility);
            return Ok((
                Inspiral { angular_velocity, radial_velocity, ..of_momenta(binary, momenta) },
                false,
            ));
        }
        (Err(limit), ..) => {
            let [now, least] =
                [binary.separation, limit.least_separation].map(|length| length / binary.mass());
            let message = format!(
                "no orbit exists this close: `separation` is {now:.2} total masses, in physical lengths"
            );
            return Err(orbit.error("separation", &message, &format!("these holes need {least:.2} or more")));
        }
    };
    // Near the circular orbit, each velocity is linear in its momentum.
    let mut motion = circular;
    if let Some([tangential, radial]) = orbit.momenta {
        motion.angular_velocity *= tangential / circular.tangential_momentum;
        motion.radial_velocity += (radial - circular.radial_momentum) * circular.mobility;
        (motion.tangential_momentum, motion.radial_momentum) = (tangential, radial);
        if !is_quasi_circular(&motion, &circular, binary) && !is_sandwich {
            return Ok((of_momenta(binary, [tangential, radial]), false));
        }
    }
    if let Some(given) = orbit.angular_velocity {
        motion.tangential_momentum *= given / circular.angular_velocity;
        motion.angular_velocity = given;
    }
    if let Some(given) = radial {
        motion.radial_momentum += (given - circular.radial_velocity) / circular.mobility;
        motion.radial_velocity = given;
    }
    let across = motion.angular_velocity * binary.separation;
    for (key, speed) in [("angular_velocity", across), ("radial_velocity", motion.radial_velocity)] {
        if speed.abs() >= 1.0 {
            return Err(orbit.error(
                key,
                &format!("the orbit asks for {:.2} times the speed of light as its `{key}`", speed.abs()),
                "",
            ));
        }
    }
    Ok((motion, is_quasi_circular(&motion, &circular, binary)))
}
