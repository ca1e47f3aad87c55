//! The state of the one fit, of holes and orbit together: the free data, and the steps that move them.

use super::targets::{Measured, Target};
use crate::control::broyden::Broyden;
use crate::error::Result;
use crate::layout::ball::FreeData;
use crate::measure::ball::Tracker;
use crate::physics::holes::{Attempts, Hole, Misfit};
use nalgebra::DVector;
use std::collections::BTreeMap;

/// What the first guess of a hole leaves as a rule.
pub const FIRST_MISFIT: f64 = 1e-2;
/// The parts of a step that are tried in turn, until the patches fit.
const FRACTIONS: [f64; 3] = [1.0, 0.4, 0.1];
/// A smaller step is rounding, and would only spoil a symmetry of the data.
const LEAST_STEP: f64 = 1e-15;

pub struct Fit {
    pub data: FreeData,
    pub targets: Vec<Target>,
    pub(super) broyden: Broyden,
    pub(super) tracker: Tracker,
    /// For each hole.
    pub(super) attempts: Vec<Attempts>,
    /// The misfit of the holes that the next round should find, and the part of it that a step should leave.
    pub(super) expected: f64,
    pub(super) gain: f64,
    /// The length of all steps, until it is taken.
    pub(super) travelled: f64,
    /// Whether the orbit's radial momentum is settled.
    pub(super) is_surveyed: bool,
    /// Whether its angular momentum has been checked.
    pub(super) is_judged: bool,
}

impl Fit {
    pub fn new(data: FreeData) -> Self {
        let targets = Target::all(&data);
        let is_exact = targets.is_empty() || data.is_schwarzschild();
        let mut fit = Self {
            broyden: Broyden::new(targets.len()),
            tracker: Tracker::default(),
            attempts: vec![Attempts::default(); data.holes.len()],
            expected: if is_exact { 0.0 } else { FIRST_MISFIT },
            gain: 1.0,
            travelled: 0.0,
            is_surveyed: data.orbit.is_none(),
            is_judged: data.orbit.is_none(),
            targets,
            data,
        };
        fit.guess_slopes(|_| true);
        fit
    }

    /// Starts the rows of some targets afresh.
    pub(super) fn guess_slopes(&mut self, is_chosen: impl Fn(Target) -> bool) {
        for (row, &target) in self.targets.iter().enumerate().filter(|(_, target)| is_chosen(**target)) {
            self.broyden.set_row(row, |column| target.slope(self.targets[column], &self.data));
        }
    }

    pub fn misfits(&self, measured: &Measured) -> Vec<Option<Misfit>> {
        self.targets.iter().map(|target| target.misfit(&self.data, measured)).collect()
    }

    /// Moves the data by as much of a step as the patches allow, and returns that much.
    pub(super) fn advance(&mut self, step: &DVector<f64>) -> Result<DVector<f64>> {
        let moved = |fraction: f64| {
            let step = step.map(|size| if size.abs() < LEAST_STEP { 0.0 } else { size * fraction });
            let (mut holes, mut orbit) = (self.data.holes.clone(), self.data.orbit);
            self.targets
                .iter()
                .zip(&step)
                .for_each(|(target, &size)| target.turn(&mut holes, &mut orbit, size));
            self.data.with(holes, orbit).map(|data| (data, step))
        };
        let (data, step) =
            FRACTIONS[1..].iter().fold(moved(FRACTIONS[0]), |last, &next| last.or_else(|_| moved(next)))?;
        self.data = data;
        self.broyden.position += &step;
        self.travelled += step.lp_norm(1);
        Ok(step)
    }

    /// Goes on from a hole that was changed by other means than a step.
    pub(super) fn replace(&mut self, number: usize, hole: Hole) -> Result<()> {
        let mut holes = self.data.holes.clone();
        holes[number] = hole;
        self.data = self.data.with(holes, self.data.orbit)?;
        self.guess_slopes(|target| target.hole() == Some(number));
        self.broyden.forget();
        (self.tracker, self.expected, self.gain) = (Tracker::default(), FIRST_MISFIT, 1.0);
        self.travelled += 1.0;
        Ok(())
    }

    /// How far each parameter has moved, for a file. An orbit has none before its survey, which cannot be resumed.
    pub fn progress(&self) -> BTreeMap<String, f64> {
        if !self.is_surveyed {
            return BTreeMap::new();
        }
        self.targets.iter().map(|target| target.key()).zip(self.broyden.position.iter().copied()).collect()
    }
}
