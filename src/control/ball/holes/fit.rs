//! Brings the masses and the spins of the horizons to those that were asked for.

use super::wanted::Wanted;
use crate::atlas::vector::{difference, dot, length};
use crate::control::fitter::Fitter;
use crate::error::Result;
use crate::layout::ball::FreeData;
use crate::measure::ball::{Slice, Tracker, Weighed};
use crate::physics::holes::Throat;
use crate::problem::Kind;
use crate::real::{Dd, larger};
use crate::solve::ball::{Solution, target};
use crate::solve::progress::Effort;
use crate::solve::state::Run;
use crate::spectral::GridSize;

/// A radius this far below the model's, in its logarithm, is on its way to zero.
pub const COLLAPSED: f64 = 3.5;
/// A fit that stalls below this misfit has met the rounding of float64.
const NOISE: f64 = 1e-6;
/// What the model of a hole leaves as a rule, and the part of a misfit to which the next one is measured.
const FIRST_MISFIT: f64 = 1e-2;
const SHARPNESS: f64 = 1e-2;
/// The parts of a step that are tried in turn, until the patches fit.
const FRACTIONS: [f64; 3] = [1.0, 0.4, 0.1];

/// A parameter with its target. The first number counts the wanted holes.
#[derive(Clone, Copy)]
enum Knob {
    /// log radius, or log C of a pinned hole, for the mass.
    Size(usize),
    /// One component of S/M², or of the rotation in units of χ, for that of χ.
    Spin(usize, usize),
}

/// Why rounds have ended without the goal, at one of the wanted holes.
#[derive(Clone, Copy)]
pub enum Trouble {
    NoHorizon(usize),
    /// It stays too heavy while its radius falls.
    Collapsed(usize),
    Stalled(usize),
}

pub struct Misfits {
    values: Vec<f64>,
    /// The largest error of a mass, relative, or of a component of χ.
    pub worst: f64,
}

pub struct Fit {
    pub wanted: Vec<Wanted>,
    knobs: Vec<Knob>,
    fitter: Fitter,
    tracker: Tracker,
    /// The sum of all steps, until it is taken.
    pub travelled: f64,
    /// The misfit that the last round should have left.
    pub left: f64,
    /// Whether a rescue has changed what was first guessed or pinned.
    pub is_cured: bool,
}

impl Wanted {
    /// The first guess of the slope of one of its targets by one of its parameters.
    fn slope(&self, throat: &Throat, row: Knob, column: Knob) -> f64 {
        let (is_kerr, chi) = (self.input.kind == Kind::Kerr && !self.is_pinned, self.chi());
        match (row, column) {
            (Knob::Size(_), Knob::Size(_)) => match self.input.kind {
                _ if self.is_pinned => self.pinned(throat.radius.hi)[1],
                Kind::BowenYork => self.modelled(throat.strength.hi)[1],
                Kind::Kerr => self.kerr_slopes()[0],
                Kind::Equilibrium => 1.0,
            },
            (Knob::Size(_), Knob::Spin(_, a)) if is_kerr => {
                self.kerr_slopes()[1] * chi[a] / length(chi).max(1e-3)
            }
            (Knob::Size(_), Knob::Spin(_, a)) if self.input.kind == Kind::Equilibrium => {
                self.swelling()[1] * chi[a]
            }
            (Knob::Spin(_, a), Knob::Spin(_, b)) if a == b => self.unit,
            _ => 0.0,
        }
    }

    /// The misfit of one target, and the error of the mass or of χ for each unit of it.
    fn misfit(&self, knob: Knob, Weighed { irreducible_mass, spin, .. }: Weighed) -> [f64; 2] {
        let (square, own) = (irreducible_mass.powi(2), self.irreducible_mass().powi(2));
        let whole = square + dot(spin, spin) / (4.0 * square);
        match knob {
            Knob::Size(_) if self.input.kind == Kind::Kerr && !self.is_pinned => {
                let excess = self.excess(own, self.input.spin.map(|x| x.hi));
                [(self.excess(square, spin) / excess).max(1e-2).ln(), excess / own]
            }
            Knob::Size(_) if self.has_known_spin => [(square / own).ln() / 2.0, 1.0],
            Knob::Size(_) => [(whole.sqrt() / self.mass).ln(), 1.0],
            Knob::Spin(_, a) => {
                let unit = if self.input.kind == Kind::Equilibrium { whole } else { self.mass.powi(2) };
                [spin[a] / unit - self.chi()[a], 2.0]
            }
        }
    }

    /// How far a horizon is from it: the larger of the errors of the mass, relative, and of χ.
    pub fn error(&self, mass: f64, spin: [f64; 3]) -> f64 {
        let of_spin = length(difference(spin.map(|x| x / (mass * mass)), self.chi()));
        larger((mass / self.mass - 1.0).abs(), if self.fits_spin { of_spin } else { 0.0 })
    }
}

impl Knob {
    fn number(self) -> usize {
        let (Self::Size(n) | Self::Spin(n, _)) = self;
        n
    }

    fn turn(self, wanted: &Wanted, throat: &mut Throat, step: f64) {
        match self {
            Self::Size(_) if wanted.is_pinned => throat.strength = Dd::new(throat.strength.hi * step.exp()),
            Self::Size(_) => {
                throat.radius = Dd::new(throat.radius.hi * step.exp());
                // That keeps χ.
                throat.rotation = throat.rotation.map(|rotation| rotation / step.exp());
            }
            Self::Spin(_, a) if wanted.input.kind == Kind::Equilibrium => {
                throat.rotation[a] += step * wanted.rotation_rate()
            }
            Self::Spin(_, a) => throat.spin[a] += step * wanted.mass.powi(2),
        }
    }
}

impl Fit {
    pub fn new(wanted: Vec<Wanted>, data: &FreeData) -> Self {
        let of_hole = |(n, hole): (usize, &Wanted)| {
            [Knob::Size(n)]
                .into_iter()
                .chain((0..3 * usize::from(hole.fits_spin)).map(move |a| Knob::Spin(n, a)))
        };
        let knobs: Vec<Knob> = wanted.iter().enumerate().flat_map(of_hole).collect();
        let fitter = Fitter::new(knobs.len(), |row, column| {
            let (row, column, hole) = (knobs[row], knobs[column], &wanted[knobs[row].number()]);
            if row.number() == column.number() {
                hole.slope(&data.throats[hole.hole], row, column)
            } else {
                0.0
            }
        });
        let left = if wanted.iter().all(|hole| hole.is_exact) { 0.0 } else { FIRST_MISFIT };
        Self { wanted, knobs, fitter, tracker: Tracker::default(), travelled: 1.0, left, is_cured: false }
    }

    /// Collective.
    pub fn misfits(
        &mut self,
        data: &FreeData,
        slice: &Slice,
        tolerance: f64,
    ) -> std::result::Result<Misfits, Trouble> {
        let mut horizons = Vec::new();
        for (n, hole) in self.wanted.iter().enumerate() {
            let Throat { radius, strength, .. } = data.throats[hole.hole];
            horizons
                .push(self.tracker.weigh(data, slice, hole.hole, tolerance).ok_or(Trouble::NoHorizon(n))?);
            let may_collapse = hole.input.kind == Kind::BowenYork && !hole.is_pinned;
            if may_collapse && (hole.modelled(strength.hi)[0] / radius.hi).ln() > COLLAPSED {
                return Err(Trouble::Collapsed(n));
            }
        }
        let pairs =
            self.knobs.iter().map(|&knob| self.wanted[knob.number()].misfit(knob, horizons[knob.number()]));
        let worst = pairs.clone().map(|[value, weight]| value.abs() * weight).fold(0.0, larger);
        Ok(Misfits { values: pairs.map(|[value, _]| value).collect(), worst })
    }

    /// Takes a step against these misfits.
    pub fn advance(&mut self, data: &mut FreeData, misfits: &Misfits) -> Result<()> {
        let mut outcome = Ok(());
        for fraction in FRACTIONS {
            let (mut throats, steps) = (data.throats.clone(), self.fitter.step(&misfits.values, fraction));
            for (knob, step) in self.knobs.iter().zip(steps) {
                let hole = &self.wanted[knob.number()];
                knob.turn(hole, &mut throats[hole.hole], step);
                self.travelled += step.abs();
            }
            outcome = data.with(throats).map(|moved| *data = moved);
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    /// As [`Self::advance`], outside of [`Self::rounds`]. It learns from misfits that `follow` from its last step alone.
    pub fn nudge(&mut self, data: &mut FreeData, misfits: &Misfits, follow: bool) -> Result<()> {
        if follow {
            self.fitter.learn(&misfits.values)
        } else {
            self.fitter.begin()
        }
        self.left = misfits.worst * self.fitter.gain();
        self.advance(data, misfits)
    }

    fn stalled(&self, misfits: &Misfits) -> Trouble {
        let pairs = self.knobs.iter().zip(&misfits.values);
        match pairs.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            Some((&Knob::Size(n), &value)) if value > 0.0 && !self.wanted[n].is_pinned => {
                Trouble::Collapsed(n)
            }
            other => Trouble::Stalled(other.map_or(0, |(knob, _)| knob.number())),
        }
    }

    /// Collective: solves in float64 and steps, until the misfits should be within `goal`, or as small as these grids can tell.
    pub fn rounds(
        &mut self,
        run: &mut Run<'_>,
        data: &mut FreeData,
        sizes: &[GridSize],
        goal: f64,
    ) -> Result<Option<Trouble>> {
        let mut needed = goal;
        self.fitter.begin();
        while !self.knobs.is_empty() {
            // A solve need be only somewhat better than the misfit that it is to measure.
            let sharpness = needed.max(SHARPNESS * self.left);
            let effort = Effort::to((1e-2 * sharpness).max(target::<f64>(data, sizes)));
            let (slice, tail) = Solution::<f64>::new(run, data, sizes, effort)?.into_slice();
            let _phase = run.journal.phase("horizons")?;
            let misfits = match self.misfits(data, &slice, sharpness.max(tail)) {
                Ok(misfits) => misfits,
                Err(trouble) => return Ok(Some(trouble)),
            };
            run.journal.note(format_args!("the masses are off by {:.1e}", misfits.worst));
            (needed, self.left) = (goal.max(1e-3 * tail), misfits.worst.max(0.1 * sharpness));
            if self.left <= needed {
                break;
            }
            if misfits.worst < self.left {
                continue;
            }
            self.fitter.learn(&misfits.values);
            if self.fitter.has_stalled() {
                return Ok((misfits.worst > NOISE.min(goal.sqrt()).max(tail)).then(|| self.stalled(&misfits)));
            }
            self.advance(data, &misfits)?;
            self.left = (self.left * self.fitter.gain()).max(0.1 * sharpness);
            if self.left <= needed {
                break;
            }
        }
        Ok(None)
    }
}
