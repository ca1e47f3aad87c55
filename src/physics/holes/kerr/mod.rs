//! A Kerr hole. Its h and its seed come from a slice of Kerr itself: the [maximal] one, a [boosted](boost) one if
//! the hole moves, and [one of constant K](bent) where K times the mass is not small.

mod bent;
mod boost;
mod cmc;
mod collocation;
mod embedding;
mod maximal;
mod series;
mod tensors;

use super::hole::{Attempts, Hole, Horizon, Kind, Misfit, Trouble};
use super::parameters::Parameters;
use super::schwarzschild::radius_at;
use super::seed::bowen_york_seed;
use crate::atlas::Boundary;
use crate::atlas::vector::{dot, length, scaled};
use crate::error::Result;
use crate::expr::Graph;
use crate::geometry::{Symmetric, Vector};
use crate::problem::HoleInput;
use crate::real::Dd;
use bent::{Bent, Place};
use boost::Boosted;
use maximal::Maximal;

/// By default the horizon is at least so many times as wide as the sphere.
const ROOM: f64 = 1.1;
/// The C above the least one that gives that room, over m²(1 − χ²)^¾: at rest, and for each unit of P/m. The log of
/// the room is about C/2 in Schwarzschild, and was measured to fall with the speed.
const C_FOR_ROOM: [f64; 2] = [0.23, 0.05];
/// The radius of a throat is ρ (1 − this × χ²). That is near Schwarzschild's at χ = 0, and radiates least at 0.9.
const NARROWING: f64 = 0.06;
/// From this K times the mass on, the maximal slice would radiate 1e-4 of it at χ = 0.99.
const BENT: f64 = 0.04;
/// From this one on, a boosted slice gains next to nothing over Bowen and York's term.
const UNBOOSTED: f64 = 1.0;
/// A remedy adds this share of the window to the C of a hole on a bent slice.
const DEEPER: f64 = 0.1;

/// Whether the problem leaves its sphere to the program.
fn has_default_sphere(hole: &Hole) -> bool {
    let input = &hole.input;
    input.mass.is_some() && input.c.is_none() && input.radius.is_none() && hole.boundary == Boundary::Minimal
}

fn is_bent(hole: &Hole) -> bool {
    has_default_sphere(hole) && hole.site.is_hyperboloid && hole.k_mass() >= BENT
}

fn bent(hole: &Hole) -> Option<&Bent> {
    let solve = || Bent::new(hole.site.k * hole.mass, length(hole.chi()));
    is_bent(hole).then(|| hole.once(solve).as_ref())?
}

/// The radius of its sphere over ρ.
fn narrowing(hole: &Hole) -> f64 {
    let has_throat = hole.input.mass.is_some() && hole.boundary == Boundary::Minimal;
    if has_throat { 1.0 - NARROWING * dot(hole.chi(), hole.chi()) } else { 1.0 }
}

fn maximal(hole: &Hole) -> Maximal {
    let scale = hole.site.scale();
    let horizon = if hole.is_trumpet {
        Dd::new(scale * hole.mass * hole.roundness() / 2.0)
    } else {
        hole.parameters.radius / Dd::new(narrowing(hole))
    };
    Maximal { horizon, spin: hole.spin(), scale }
}

/// A trumpet has no second end for the boosted slice to reach into.
fn boosted(hole: &Hole) -> Option<Boosted> {
    let is_moving = length(hole.input.momentum).hi > 0.0 && !hole.is_trumpet && hole.k_mass() < UNBOOSTED;
    is_moving.then(|| Boosted { rest: maximal(hole), momentum: hole.momentum(), k: hole.site.k })
}

pub struct Kerr;

/// M_irr² − χ·S/2. As χ → 1 it vanishes as ρ does, while M_irr hardly depends on ρ.
fn excess(hole: &Hole, irreducible_square: f64, spin: [f64; 3]) -> f64 {
    irreducible_square - dot(hole.chi(), spin) / 2.0
}

impl Kind for Kerr {
    fn name(&self) -> &'static str {
        "kerr"
    }

    fn default_boundary(&self, input: &HoleInput) -> Boundary {
        if input.mass.is_some() { Boundary::Minimal } else { Boundary::Horizon }
    }

    fn check(&self, hole: &Hole) -> Result<()> {
        if hole.boundary == Boundary::Scri {
            return Err(hole.input.error(
                "boundary",
                "a Kerr hole cannot end in scri",
                "take \"horizon\" or \"minimal\"",
            ));
        }
        if is_bent(hole) && bent(hole).is_none() {
            let message = format!("`mass` is too large for a Kerr hole here: K*mass is {:.2}", hole.k_mass());
            let help = "the slice then grazes the horizon; lower `mass` or `mean_curvature`, so that K*mass is at most 5";
            return Err(hole.input.error("mass", &message, help));
        }
        Ok(())
    }

    fn tensors<'g>(&self, hole: &Hole, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        maximal(hole).tensors(offset)
    }

    fn terms<'g>(&self, hole: &Hole, graph: &'g Graph, scri: Dd) -> [Symmetric<'g>; 2] {
        let (offset, boosted, none) = (hole.offset(graph), boosted(hole), [Dd::default(); 3]);
        let momentum = if boosted.is_some() { none } else { hole.momentum() };
        let (common, fade) =
            (bowen_york_seed(offset, hole.parameters.c, momentum, none), hole.fade(graph, scri));
        let at_rest = self.tensors(hole, offset);
        let [h, seed] = boosted.as_ref().map_or(at_rest, |boosted| boosted.tensors(offset));
        let Some(bent) = bent(hole) else { return [h * fade, seed + common] };
        let place = Place::new(scri, hole.input.center, hole.parameters.radius, hole.site.companions);
        let [bent_h, bent_seed] = bent.tensors(graph, &place, hole.mass, hole.spin());
        if boosted.is_some() {
            [bent_h + (h - at_rest[0]) * fade, bent_seed + (seed - at_rest[1]) + common]
        } else {
            [bent_h, bent_seed + common]
        }
    }

    fn first_guess(&self, hole: &Hole) -> Parameters {
        let (model, mass, site) = (hole.model(), hole.mass, hole.site);
        if let Some(bent) = bent(hole) {
            let radius = radius_at(bent.depth(dot(hole.chi(), hole.chi())), site.scri, site.distance);
            let [radius, c] = [radius / site.companions, bent.c * mass * mass].map(Dd::new);
            return Parameters { radius, c, ..Parameters::default() };
        }
        let for_each_mass =
            model.radius(0.0, Boundary::Horizon).map(|radius| radius / hole.irreducible_mass());
        let horizon = for_each_mass.unwrap_or(site.scale() / 2.0) * mass * hole.roundness();
        let radius = Dd::new(narrowing(hole) * horizon);
        if hole.boundary != Boundary::Minimal {
            return Parameters { radius, ..Parameters::default() };
        }
        let speed = length(hole.input.momentum).hi * site.scale() / mass;
        let c = model.window[0]
            + (C_FOR_ROOM[0] + C_FOR_ROOM[1] * speed) * mass * mass * hole.roundness().powf(1.5);
        Parameters { radius, c: Dd::new(c), ..Parameters::default() }
    }

    fn spin_limit(&self, hole: &Hole) -> &'static str {
        if hole.is_trumpet {
            "trumpets end near spin/mass^2 = 0.97, and a hole without `radius` goes further"
        } else {
            "the fit gets no nearer with scri this close, or with this boundary"
        }
    }

    fn mass_misfit(&self, hole: &Hole, horizon: &Horizon) -> Misfit {
        if hole.is_trumpet {
            return hole.plain_mass_misfit(horizon);
        }
        let square = hole.irreducible_mass().powi(2);
        let wanted = excess(hole, square, hole.input.spin.map(|x| x.hi));
        let ratio = excess(hole, horizon.irreducible_mass.powi(2), horizon.spin) / wanted;
        Misfit { value: ratio.max(1e-2).ln(), weight: wanted / square }
    }

    /// Those of an exact Kerr hole.
    fn mass_slopes(&self, hole: &Hole) -> (f64, [f64; 3]) {
        if hole.is_trumpet {
            return (hole.plain_mass_slope(), [0.0; 3]);
        }
        if let Some(bent) = bent(hole) {
            let (area, chi) = (bent.irreducible_square, hole.chi());
            let wanted = excess(hole, (1.0 + hole.roundness()) / 2.0, chi);
            return (-area.by_depth / wanted, scaled(chi, (2.0 * area.by_spin - 0.5) / wanted));
        }
        let misfit = |[wider, faster]: [f64; 2]| {
            let horizon = Dd::new(hole.mass * hole.roundness() / 2.0 * (1.0 + wider));
            let spin = scaled(hole.input.spin, Dd::new(1.0 + faster));
            excess(hole, Maximal { horizon, spin, scale: 1.0 }.irreducible_square(), spin.map(|x| x.hi)).ln()
        };
        let [by_radius, by_spin] =
            [[1e-6, 0.0], [0.0, 1e-6]].map(|step| (misfit(step) - misfit([0.0; 2])) / 1e-6);
        (by_radius, scaled(hole.chi(), by_spin / dot(hole.chi(), hole.chi()).max(1e-6)))
    }

    fn trouble(&self, hole: &Hole, horizon: &Horizon, is_fitted: bool) -> Option<Trouble> {
        (has_default_sphere(hole) && is_fitted && horizon.room < ROOM).then_some(Trouble::NoHorizon)
    }

    fn remedy(&self, hole: &mut Hole, trouble: Trouble, attempts: &mut Attempts) -> bool {
        if !attempts.take_one() || trouble != Trouble::NoHorizon {
            return false;
        }
        if !is_bent(hole) {
            return hole.deepen();
        }
        let [least, critical] = hole.model().window;
        hole.parameters.c = Dd::new(hole.parameters.c.hi + DEEPER * (critical - least) * hole.roundness());
        true
    }
}
