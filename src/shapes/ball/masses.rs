//! Finds the radii at which holes have their given masses, by Broyden's method in float64.

use super::geometry::FreeData;
use super::measures::Tracker;
use super::solution::{Solution, target};
use super::throats::{SHARE, Wanted, too_much_spin};
use crate::atlas::Boundary;
use crate::atlas::vector::length;
use crate::einstein::holes::Throat;
use crate::error::{Error, ErrorKind, Result};
use crate::job::state::Run;
use crate::real::{Dd, max_abs};
use crate::spectral::GridSize;

const MOST_ROUNDS: usize = 40;
/// The largest step in log radius.
const STRIDE: f64 = 0.7;
/// A radius this far below the model's, in its logarithm, is on its way to zero.
const COLLAPSED: f64 = 3.5;

pub struct Fit {
    pub wanted: Vec<Wanted>,
    /// d log M_irr/d log radius, between the wanted holes.
    slopes: [[f64; 2]; 2],
    /// For each, the bounds and the present value of its share of the window for C.
    shares: [[f64; 3]; 2],
    tracker: Tracker,
}

impl Fit {
    pub fn new(wanted: Vec<Wanted>, data: &FreeData) -> Self {
        let (slopes, shares) = ([[1.0, 0.0], [0.0, 1.0]], [[0.0, SHARE, 1.2]; 2]);
        let mut fit = Self { wanted, slopes, shares, tracker: Tracker::default() };
        for (n, hole) in fit.wanted.iter().enumerate() {
            fit.slopes[n][n] = hole.modelled(data.throats[hole.hole].strength.hi)[1];
        }
        fit
    }

    /// Collective: log(M_irr/wanted) of each hole whose horizon is found, and how well the grid knows that.
    fn misfits(
        &mut self,
        run: &mut Run<'_>,
        data: &FreeData,
        sizes: &[GridSize],
        goal: f64,
    ) -> Result<(Vec<Option<f64>>, f64)> {
        let accuracy = (1e-3 * goal).max(target::<f64>(sizes));
        let (slice, tail) = Solution::<f64>::new(run, data, sizes, accuracy, run.allowance())?.into_slice();
        let _phase = run.journal.phase("horizons")?;
        let misfit = |hole: &Wanted| {
            let horizon = self.tracker.weigh(data, &slice, hole.hole, goal.max(tail))?;
            Some((horizon.irreducible_mass / hole.irreducible_mass()).ln())
        };
        Ok((self.wanted.iter().map(misfit).collect(), tail))
    }

    /// Another C for a hole whose horizon is behind its throat, or whose radius collapses.
    fn other_strength(&mut self, n: usize, is_too_small: bool) -> Result<Throat> {
        let (hole, [low, share, high]) = (&self.wanted[n], self.shares[n]);
        if hole.input.strength.is_some() || hole.input.boundary != Boundary::Minimal {
            return Err(if is_too_small { hole.behind_throat() } else { hole.past_critical() });
        }
        let [low, high] = if is_too_small { [share, high] } else { [low, share] };
        if high - low < 0.06 {
            let [spin, momentum] = [hole.input.spin, hole.input.momentum].map(|vector| length(vector).hi);
            let key = if momentum > 0.0 { "momentum" } else { "mass" };
            let help = "lower `momentum`, which counts for mean_curvature*radius/6 times a puncture's; move the holes \
                apart; or give `radius` and `C`";
            return Err(match spin > 0.7 * hole.mass * hole.mass {
                true => too_much_spin(&hole.input, hole.mass),
                false => hole.input.error(key, "no C puts the throat inside a horizon of this mass", help),
            });
        }
        self.shares[n] = [low, (low + high) / 2.0, high];
        let strength = hole.strength_at((low + high) / 2.0);
        let [radius, slope] = hole.modelled(strength);
        self.slopes[n] = [0, 1].map(|m| if m == n { slope } else { 0.0 });
        self.tracker.forget(hole.hole);
        Ok(Throat { radius: Dd::new(radius), strength: Dd::new(strength) })
    }

    /// Broyden's update, from a step and the change of the misfits over it.
    fn learn(&mut self, step: [f64; 2], change: [f64; 2]) {
        for (n, (row, change)) in self.slopes.iter_mut().zip(change).enumerate() {
            let surprise =
                (change - row[0] * step[0] - row[1] * step[1]) / (step[0] * step[0] + step[1] * step[1]);
            let learnt = [0, 1].map(|m| row[m] + surprise * step[m]);
            if learnt[n] * row[n] > 0.0 {
                *row = learnt;
            }
        }
    }

    /// Collective: moves the throats until the masses are as right as these grids can tell.
    pub fn adjust(&mut self, run: &mut Run<'_>, data: &mut FreeData, sizes: &[GridSize]) -> Result<()> {
        let (goal, mut last) = ((run.options.tolerance / 30.0).max(2e-13), None::<[[f64; 2]; 2]>);
        for _ in 0..MOST_ROUNDS {
            let mut throats = data.throats.clone();
            let (found, tail) = self.misfits(run, data, sizes, goal)?;
            let has_collapsed = |hole: &Wanted| {
                let Throat { radius, strength } = throats[hole.hole];
                (hole.modelled(strength.hi)[0] / radius.hi).ln() > COLLAPSED
            };
            if let Some(n) = (0..found.len()).find(|&n| found[n].is_none() || has_collapsed(&self.wanted[n]))
            {
                throats[self.wanted[n].hole] = self.other_strength(n, found[n].is_none())?;
                (*data, last) = (data.with(throats)?, None);
                continue;
            }
            let misfits = [0, 1].map(|n| found.get(n).copied().flatten().unwrap_or(0.0));
            let worst = max_abs(&misfits);
            run.journal.note(format_args!("the masses are off by {worst:.1e}"));
            let has_stalled = last.is_some_and(|[_, before]| worst < 1e-10 && worst > max_abs(&before) / 2.0);
            if worst <= goal.max(1e-2 * tail) || has_stalled {
                return Ok(());
            }
            if let Some([step, before]) = last {
                self.learn(step, [0, 1].map(|n| misfits[n] - before[n]));
            }
            let [[a, b], [c, d]] = self.slopes;
            let step = [b * misfits[1] - d * misfits[0], c * misfits[0] - a * misfits[1]]
                .map(|x| x / (a * d - b * c));
            let step = step.map(|x| x * (STRIDE / max_abs(&step)).min(1.0));
            for (hole, step) in self.wanted.iter().zip(step) {
                throats[hole.hole].radius = Dd::new(throats[hole.hole].radius.hi * step.exp());
            }
            (*data, last) = (data.with(throats)?, Some([step, misfits]));
        }
        Err(Error::new(
            ErrorKind::NotConverged,
            "the search for the radii that give the holes their masses did not end",
        ))
    }
}
