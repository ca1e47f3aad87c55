//! The first fit of an orbit, on the coarsest grids. It settles the radial momentum, and refuses an orbit that the
//! slice spoils.
//!
//! The radial velocity takes a solve for the gauge, so it is fitted only here. That the data do not depend on the
//! way to them, this fit is the same for any grid, tolerance, start, and order of the holes.

use super::fit::Fit;
use super::round::{Purpose, TRUSTED};
use super::targets::{Target, orbital_angular_momentum};
use crate::error::Result;
use crate::layout::ball::FreeData;
use crate::measure::ball::{Derived, bondi};
use crate::real::Real;
use crate::schema::Bondi;
use crate::solve::{Run, Unknowns};
use crate::spectral::GridSize;

/// A tenth of an inspiral's radial velocity. One more step follows, which leaves a hundredth of that.
const GOAL: f64 = 3e-4;
/// How far the orbital angular momentum may be from post-Newtonian theory: with a seed, and in a thin sandwich.
const ALLOWED: [f64; 2] = [0.01, 0.02];
/// The error of E that gives the angular momentum in a layer, whose own large A buries it on coarser grids.
const TRUSTED_IN_LAYER: f64 = 1e-3;

/// Refuses a quasi-circular orbit whose angular momentum is not the post-Newtonian one.
pub fn check_angular_momentum(data: &FreeData, bondi: Option<Bondi>) -> Result<()> {
    let (Some(orbit), Some(input), Some(measured)) =
        (data.orbit, &data.input().orbit, orbital_angular_momentum(data, bondi))
    else {
        return Ok(());
    };
    let miss = measured / orbit.expected()[1] - 1.0;
    if !orbit.is_quasi_circular
        || !data.has_only_holes()
        || miss.abs() <= ALLOWED[usize::from(data.is_sandwich())]
    {
        return Ok(());
    }
    let message =
        format!("the orbit's angular momentum comes out {:+.1}% from post-Newtonian theory", 100.0 * miss);
    let help = format!(
        "the holes are too close for their spins, or the slice bends too much; raise `separation`; or {}",
        orbit.straighter(data.k(), data.ball.radius.hi)
    );
    Err(input.error("separation", &message, &help))
}

impl Fit {
    /// Whether the holes are in the other order than the survey takes them in. A turn of the orbit by π keeps that.
    fn is_reversed(&self) -> bool {
        let [first, second] = [0, 1].map(|n| {
            let (hole, side) = (&self.data.holes[n], self.data.holes[n].input.center[0].hi.signum());
            let ([x, y, z], parameters) = (hole.chi(), hole.parameters);
            [hole.mass, z, side * x, side * y, parameters.radius.hi, parameters.c.hi]
        });
        first < second
    }

    /// Lists the holes in the other order, and leaves them in their places.
    fn exchange_holes(&mut self) -> Result<()> {
        self.data = self.data.exchanged()?;
        self.targets.iter_mut().for_each(|target| *target = target.exchanged());
        self.attempts.reverse();
        self.tracker = Default::default();
        Ok(())
    }

    /// Collective: refuses a spoilt orbit on the first grids that can tell. The survey's may be too coarse for a layer.
    pub fn judge_orbit(&mut self, derived: &Derived) -> Result<()> {
        let trusted = if self.data.problem.layer().is_some() { TRUSTED_IN_LAYER } else { TRUSTED };
        if self.is_judged || derived.relative_error() >= trusted {
            return Ok(());
        }
        self.is_judged = true;
        check_angular_momentum(&self.data, bondi(&self.data, &derived.patches[0]))
    }

    /// Collective: returns the guess for the next grids, if it has a better one than `start`.
    pub fn survey<T: Real>(
        &mut self,
        run: &Run<'_>,
        sizes: &[GridSize],
        start: &Unknowns,
    ) -> Result<Option<Unknowns>> {
        // A thin sandwich has nothing that is fitted only here.
        let is_final = self.targets.contains(&Target::RadialVelocity);
        let (is_reversed, none) = (is_final && self.is_reversed(), Unknowns::none(run.problem, sizes.len()));
        let mut sizes = sizes.to_vec();
        if is_reversed {
            sizes.swap(self.data.ball.patch_of_hole(0), self.data.ball.patch_of_hole(1));
            self.exchange_holes()?;
            *self = Self::new(self.data.clone());
        }
        let derived =
            self.run::<T>(run, &sizes, if is_final { &none } else { start }, Purpose::Estimate, GOAL)?;
        self.judge_orbit(&derived)?;
        self.advance(&self.broyden.step())?;
        self.guess_slopes(|target| target == Target::RadialVelocity);
        self.broyden.forget();
        self.is_surveyed = true;
        if is_reversed {
            self.exchange_holes()?;
        }
        Ok((!is_reversed && start.grid(0).is_none()).then_some(derived.unknowns))
    }
}
