//! What a run finds of an orbit: the momentum that cancels the slice's expansion, the common velocity at
//! which the Bondi momentum vanishes, and the angular velocity at which a thin sandwich is in equilibrium.

use super::placement::Placement;
use crate::atlas::Boundary;
use crate::control::ball::gauge;
use crate::control::fitter::Fitter;
use crate::error::Result;
use crate::layout::ball::FreeData;
use crate::physics::holes::Throat;
use crate::problem::BallInput;
use crate::real::max_abs;
use crate::schema::{Bondi, Orbit};
use crate::solve::ball::Solution;
use crate::solve::progress::Effort;
use crate::solve::state::Run;
use crate::spectral::GridSize;

/// The radial velocity that may be left of the expansion: a few per cent of an inspiral's.
const DRIFT_GOAL: f64 = 1e-4;
const DRIFT_ROUNDS: usize = 4;

pub struct Orbiting {
    placement: Placement,
    /// Of the three components of the common velocity, and then of the angular velocity if that is to be found.
    pub fitter: Fitter,
    finds_turning: bool,
}

/// The sum of all [`Orbiting::take_steps`] that led from the `placed` holes to these throats.
pub fn steps_taken(placement: &Placement, placed: &BallInput, throats: &[Throat]) -> [f64; 4] {
    let seats = placement.seats;
    let gamma = |hole: usize, a: usize| if a == 0 { seats[hole].gamma } else { 1.0 };
    if placed.sandwich.is_none() {
        // The momenta with which the holes part cancel in this sum.
        let part = |hole: usize, a: usize| throats[hole].momentum[a] * seats[hole].unit / gamma(hole, a);
        let [x, y, z] = [0, 1, 2].map(|a| (part(0, a) + part(1, a)) / (seats[0].mass + seats[1].mass));
        return [x, y, z, 0.0];
    }
    let moved = |hole: usize, a: usize| throats[hole].velocity[a] * gamma(hole, a) / seats[hole].unit;
    let [first, second] = [0, 1].map(|hole| placed.holes[hole].velocity[1].hi / seats[hole].unit);
    let turning = if first == second { 0.0 } else { (moved(0, 1) - moved(1, 1)) / (first - second) };
    [moved(0, 0), moved(0, 1) - turning * first, moved(0, 2), turning]
}

impl Orbiting {
    pub fn new(placement: Placement, data: &FreeData) -> Self {
        let is_given = data.given.orbit.as_ref().is_some_and(|orbit| orbit.angular_velocity.is_some());
        let (finds_turning, [a, b]) =
            (data.given.sandwich.is_some() && !is_given, placement.seats.map(|seat| seat.mass));
        // Komar's mass less Bondi's is the virial 2T + V, and T = μv²/2 grows as the square of the angular velocity.
        let virial =
            2.0 * a * b / (a + b).powi(2) * ((a + b) * placement.motion.angular_velocity).cbrt().powi(2);
        let slope =
            |row: usize, column: usize| f64::from(row == column) * if row == 3 { virial } else { 1.0 };
        Self { placement, fitter: Fitter::new(3 + usize::from(finds_turning), slope), finds_turning }
    }

    fn total_mass(&self) -> f64 {
        self.placement.seats[0].mass + self.placement.seats[1].mass
    }

    /// Adds to the momentum with which the holes part.
    fn push_apart(&self, data: &mut FreeData, momentum: f64) -> Result<()> {
        let mut throats = data.throats.clone();
        for (throat, seat) in throats.iter_mut().zip(self.placement.seats) {
            throat.momentum[0] += momentum * seat.side * seat.gamma / seat.unit;
        }
        data.with(throats).map(|moved| *data = moved)
    }

    /// Collective: finds the inward momentum at which the stationary shift does not part the holes, and then
    /// adds that of the inspiral. A thin sandwich needs neither.
    pub fn cancel_expansion(&self, run: &mut Run<'_>, data: &mut FreeData, sizes: &[GridSize]) -> Result<()> {
        if data.given.sandwich.is_some() {
            return Ok(());
        }
        let has_gauge = data.ball.holes.iter().all(|(_, boundary)| *boundary != Boundary::Scri);
        let mut fitter = Fitter::new(1, |_, _| 1.0);
        for _ in 0..if has_gauge { DRIFT_ROUNDS } else { 0 } {
            let accuracy = 1e-2 * DRIFT_GOAL;
            let mut patches = Solution::<f64>::new(run, data, sizes, Effort::to(accuracy))?.into_fields();
            gauge::add_stationary(run, data, &mut patches, accuracy)?;
            let parting = |(hole, seat): (usize, &super::placement::Seat)| {
                gauge::velocity(data, &patches, hole)[0] * seat.side * seat.gamma / seat.unit
            };
            let drift = [self.placement.seats.iter().enumerate().map(parting).sum::<f64>()];
            run.journal.note(format_args!("without the inspiral, the holes part at {:.1e}", drift[0]));
            fitter.learn(&drift);
            self.push_apart(data, fitter.step(&drift, 1.0)[0] / self.placement.mobility)?;
            if drift[0].abs() * fitter.gain().min(0.2) <= DRIFT_GOAL {
                break;
            }
        }
        self.push_apart(data, self.placement.motion.radial_momentum)
    }

    /// Relative to the total mass. There are none where scri has no preferred frame.
    pub fn misfits(&self, bondi: Option<Bondi>, komar_mass: Option<f64>) -> Option<Vec<f64>> {
        let (mass, momentum) = (bondi?.mass, bondi?.momentum?);
        let virial = komar_mass.filter(|_| self.finds_turning).map(|komar| komar - mass);
        Some(momentum.into_iter().chain(virial).map(|misfit| misfit / self.total_mass()).collect())
    }

    /// Takes a step against these misfits, and returns its size.
    pub fn advance(&mut self, data: &mut FreeData, misfits: &[f64]) -> Result<f64> {
        let steps = self.fitter.step(misfits, 1.0);
        self.take_steps(data, &steps).map(|()| max_abs(&steps))
    }

    /// In the common velocity, and in the angular velocity, relative, if that is to be found.
    pub fn take_steps(&self, data: &mut FreeData, steps: &[f64]) -> Result<()> {
        let mut throats = data.throats.clone();
        for ((throat, seat), hole) in throats.iter_mut().zip(self.placement.seats).zip(&data.given.holes) {
            for (a, step) in steps[..3].iter().enumerate() {
                let gamma = if a == 0 { seat.gamma } else { 1.0 };
                match data.given.sandwich {
                    Some(_) => throat.velocity[a] += step * seat.unit / gamma,
                    None => throat.momentum[a] += step * seat.mass * gamma / seat.unit,
                }
            }
            if self.finds_turning {
                throat.velocity[1] += steps[3] * hole.velocity[1].hi;
            }
        }
        data.with(throats).map(|moved| *data = moved)
    }

    pub fn summary(&self, data: &FreeData, binding_energy: Option<f64>) -> Orbit {
        let (motion, [first, second]) = (self.placement.motion, [0, 1].map(|hole| &data.input.holes[hole]));
        let turning = ((first.velocity[1] - second.velocity[1]) / (first.center[0] - second.center[0])).hi;
        let angular_velocity = if self.finds_turning { turning } else { motion.angular_velocity };
        Orbit { angular_velocity, radial_velocity: motion.radial_velocity, binding_energy }
    }
}
