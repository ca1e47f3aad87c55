//! The hole of a thin sandwich. It adds nothing to h or to the seed: its `rotation` and its `velocity` enter the
//! conditions on its sphere.

use super::hole::{Hole, Horizon, Kind};
use super::parameters::Parameters;
use crate::atlas::Boundary;
use crate::atlas::vector::{dot, length, scaled};
use crate::error::Result;
use crate::geometry::{Symmetric, Vector};
use crate::problem::HoleInput;
use crate::real::Dd;

/// C/M² of the Schwarzschild slice that the condition on a horizon's lapse picks, as kM → 0.
const SLICE_C: f64 = 1.737;
/// The lapse on a trapped sphere is the first plus the second times χ². Without spin that is near the slice of
/// the condition on a horizon, which other codes use. A lapse so low has no solution past χ = 0.8.
const LAPSE: [f64; 2] = [0.42, 0.25];
/// ε over √(1 − χ²), which puts the horizon a tenth outside a trapped sphere.
const INFLOW: f64 = 0.05;
const ROOM: f64 = 1.125;
/// Up to these χ the fit finds a rotation: on a horizon, and on a trapped sphere.
const MOST_CHI: [f64; 2] = [0.75, 0.85];
/// No sphere turns faster than this part of the speed of light; the solutions of a lone hole end at 0.17 on a horizon, and at 0.25.
const FASTEST_RIM: f64 = 0.3;

pub struct Equilibrium;

impl Hole {
    /// ε and N, if its sphere is a trapped one. A companion slows its clock.
    pub fn inflow_and_lapse(&self) -> Option<[f64; 2]> {
        let clock = self.site.lapse() / (self.site.conformal_factor() * self.site.companions);
        (self.boundary == Boundary::Trapped).then(|| [INFLOW * self.roundness() * clock, lapse(self) * clock])
    }
}

fn lapse(hole: &Hole) -> f64 {
    LAPSE[0] + LAPSE[1] * dot(hole.chi(), hole.chi())
}

/// The rotation for each unit of χ: 1/4M on the horizon of a slow Kerr hole, and the rest from solves of lone holes.
/// A companion slows the hole's clock, by its potential and by their motion.
fn rotation_rate(hole: &Hole) -> f64 {
    let square = dot(hole.chi(), hole.chi());
    let rate = if hole.boundary == Boundary::Trapped {
        0.3 + square * (0.08 + 0.16 * square)
    } else {
        0.245 + 0.11 * square
    };
    rate / (hole.mass * hole.site.companions.powf(1.5))
}

/// From the same solves: the log of the factor by which a spin raises M_irr at a fixed radius, and its slope over χ.
fn gain_by_spin(hole: &Hole) -> [f64; 2] {
    let square = dot(hole.chi(), hole.chi());
    let [first, second] = if hole.boundary == Boundary::Trapped { [0.1, 0.21] } else { [0.22, 0.25] };
    [square * (first + second * square), 2.0 * first + 4.0 * second * square]
}

impl Kind for Equilibrium {
    fn name(&self) -> &'static str {
        "thin-sandwich"
    }

    fn default_boundary(&self, input: &HoleInput) -> Boundary {
        if input.mass.is_some() { Boundary::Trapped } else { Boundary::Horizon }
    }

    fn check(&self, hole: &Hole) -> Result<()> {
        let (input, help) =
            (&hole.input, "its holes take `mass` and `chi`, or `radius`, `rotation` and `velocity`");
        input.refuse(&["C", "momentum", "kind"], "has no meaning in a thin sandwich", help)?;
        if !matches!(hole.boundary, Boundary::Horizon | Boundary::Trapped) {
            return Err(input.error(
                "boundary",
                "in a thin sandwich the `boundary` is \"trapped\" or \"horizon\"",
                "leave it out",
            ));
        }
        if input.has("radius") {
            input.refuse(&["mass", "spin"], "and `radius` do not go together in a thin sandwich", help)?;
        }
        if input.has("rotation") {
            input.refuse(&["chi", "spin"], "and `rotation` are both given", help)?;
        }
        if length(hole.chi())
            > if hole.boundary == Boundary::Trapped { MOST_CHI[1] } else { MOST_CHI[0] } + 1e-12
        {
            return Err(hole.too_much_spin());
        }
        if hole.speed_against_slice() >= 1.0 {
            let message =
                format!("it would move at {:.2} times the speed of light", hole.speed_against_slice());
            return Err(input.error("velocity", &message, "lower `velocity`"));
        }
        let most = FASTEST_RIM * hole.site.lapse() / hole.parameters.radius.hi;
        if length(input.rotation).hi > most {
            let help = format!("lower `rotation` to well below {most:.3}, or give `mass` and `chi`");
            return Err(input.error("rotation", "no horizon of this size turns so fast", &help));
        }
        Ok(())
    }

    fn tensors<'g>(&self, _: &Hole, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        [Symmetric::zero(offset[0].graph); 2]
    }

    fn first_guess(&self, hole: &Hole) -> Parameters {
        let (model, mass) = (hole.model(), hole.irreducible_mass());
        // On a maximal slice of Schwarzschild, the lapse on the horizon is C/4M².
        let (slice_c, room) =
            if hole.boundary == Boundary::Trapped { (4.0 * lapse(hole), ROOM) } else { (SLICE_C, 1.0) };
        let c = model.window[0] + slice_c * mass * mass / (1.0 + 3.0 * hole.site.k * mass);
        let radius =
            model.radius(c, Boundary::Horizon).unwrap_or(f64::NAN) / (room * gain_by_spin(hole)[0].exp());
        Parameters {
            radius: Dd::new(radius),
            rotation: scaled(hole.chi(), rotation_rate(hole)),
            ..Parameters::default()
        }
    }

    fn spin_limit(&self, _: &Hole) -> &'static str {
        "a thin sandwich ends at spin/mass^2 = 0.85, or sooner with its sphere on the horizon or beside a close companion or scri, and kind = \"kerr\" goes further"
    }

    fn mass_slopes(&self, hole: &Hole) -> (f64, [f64; 3]) {
        (1.0, scaled(hole.chi(), gain_by_spin(hole)[1]))
    }

    /// Against the horizon's own mass, on which χ at a fixed rotation hardly depends.
    fn spin_misfit(&self, hole: &Hole, horizon: &Horizon, a: usize) -> f64 {
        horizon.spin[a] / horizon.mass().powi(2) - hole.chi()[a]
    }

    fn spin_up(&self, hole: &mut Hole, a: usize, step: f64) {
        hole.parameters.rotation[a] += step * rotation_rate(hole);
    }
}
