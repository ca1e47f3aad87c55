//! The real or the imaginary part of one wave's strain, and the reasons to refuse it.

use super::background::Background;
use super::shell::{self, ON_SCRI};
use super::survey::{Sample, Survey};
use crate::error::Result;
use crate::expr::Term;
use crate::problem::{Direction, WaveInput};
use crate::spectral::Axis;

/// An expression may overflow where the news has fallen to this fraction of its peak.
const DIED_OUT: f64 = 1e-25;
/// The strain may differ from the sum of the sampled news by this fraction.
const JUMP: f64 = 0.1;
/// The fall of the news is measured from this multiple of the time that light takes from the centre to scri.
const LATE: f64 = 1e5;
/// Likewise its growth towards u = 0.
const EARLY: f64 = 1e-10;

pub struct Profile<'g> {
    pub wave: &'g WaveInput,
    pub key: &'static str,
    /// ḣ on the rays that go out and on those that come in, as terms in the radius v.
    pub news: [Term<'g>; 2],
    pub survey: Survey,
}

impl<'g> Profile<'g> {
    /// `given` is a term in u, which for a shell stands for the user's r.
    pub fn new(
        background: &Background,
        wave: &'g WaveInput,
        key: &'static str,
        given: Term<'g>,
    ) -> Result<Self> {
        let graph = given.graph;
        let (u, r) = (graph.coordinate(Axis::U), graph.coordinate(Axis::V));
        let rays = background.rays(r);
        let (strain, places, rates) = match wave.direction {
            None => {
                let times = rays.map(|rays| rays.delay + graph.constant(background.central_time));
                (given, times, [graph.number(1.0); 2])
            }
            Some(direction) => {
                let (shape, is_incoming) = (
                    given.substitute(Axis::U, u * graph.constant(background.radius)),
                    direction == Direction::In,
                );
                let shape = shell::continued(shape, wave.l, is_incoming).map_err(|reason| {
                    wave.error(key, &format!("`{key}` {reason}"), "move the shell, or narrow it")
                })?;
                let sign = if is_incoming { 1.0 } else { -1.0 };
                (shape, [-sign * r, sign * r], rays.map(|rays| sign * rays.speed))
            }
        };
        let news = [0, 1].map(|n| strain.derivative(Axis::U).substitute(Axis::U, places[n]) * rates[n]);
        let survey = Survey::new(background, places.map(|place| strain.substitute(Axis::U, place)), news);
        let profile = Self { wave, key, news, survey };
        profile.check(background).map(|()| profile)
    }

    /// Where a sample is, in the variable that the user wrote.
    pub fn describe(&self, background: &Background, sample: &Sample) -> String {
        let (name, value, unit) = match self.wave.direction {
            None => ("u", sample.time, background.central_time.hi),
            Some(_) => ("r", sample.radius * background.radius.hi, background.radius.hi),
        };
        format!("{name} = {}", if value < 1e-7 * unit { 0.0 } else { value as f32 })
    }

    /// The p of ḣ ∝ u⁻ᵖ over the three decades from `start`; not a number if ḣ is 0 there.
    fn power(&self, start: f64) -> f64 {
        let [first, last] =
            [start, 100.0 * start].map(|u| self.survey.largest([u, 10.0 * u], |sample| sample.news));
        (first / last).log10() / 2.0
    }

    fn check(&self, background: &Background) -> Result<()> {
        let (samples, [strain, news]) = (&self.survey.0, self.survey.sizes());
        let refuse = |reason: &str, help: &str| {
            Err(self.wave.error(self.key, &format!("`{}` {reason}", self.key), help))
        };
        let is_lost = |sample: &Sample| !(sample.news + sample.strain).is_finite();
        let is_edge = |pair: &&[Sample]| {
            [(0, 1), (1, 0)].iter().any(|&(a, b)| {
                is_lost(&pair[a]) && !is_lost(&pair[b]) && pair[b].news.abs() > DIED_OUT * news
            })
        };
        if let Some(pair) =
            samples.windows(2).find(is_edge).or(samples.iter().all(is_lost).then_some(samples))
        {
            let place = self.describe(background, &pair[0]);
            return refuse(&format!("is not finite near {place}, so the wave has no finite energy"), "");
        }
        let [early, late] = [EARLY, LATE].map(|start| self.power(start * background.central_time.hi));
        if early > 0.49 {
            return refuse("rises too steeply from u = 0 for the wave to have a finite energy", "");
        }
        if late < 0.51 {
            let help =
                "the energy is the integral of the squared news over all u > 0, so let the strain die out";
            return refuse("does not settle at late times, so the wave has no finite energy", help);
        }
        if samples[0].strain.abs() > ON_SCRI * strain {
            let reason = format!("must vanish at u = 0, but is {:.3e} there", samples[0].strain);
            return refuse(
                &reason,
                "the slice meets scri at u = 0, without shear: let the wave arrive later",
            );
        }
        if late < 3.5 {
            let reason =
                format!("settles only as u^{:.1}, so the Weyl tensor would be infinite on scri", 1.0 - late);
            return refuse(&reason, &format!("smooth data need u^-{} or faster", self.wave.l + 1));
        }
        let mut sum = 0.0;
        for sample in samples.iter().filter(|sample| !is_lost(sample)) {
            if (sample.strain - sum - sample.news * sample.weight / 2.0).abs() > JUMP * strain {
                let place = self.describe(background, sample);
                return refuse(&format!("jumps near {place}, so the wave has no finite energy"), "");
            }
            sum += sample.news * sample.weight;
        }
        Ok(())
    }

    /// A part u⁻ᵏ of the strain with k ≤ l leaves a term Ωᵏ log Ω in the master function.
    pub fn warning(&self, background: &Background) -> Option<String> {
        let (power, l) = (self.power(LATE * background.central_time.hi) - 1.0, self.wave.l);
        (power < l as f64 + 0.5).then(|| {
            format!(
                "`{}` settles as u^-{power:.1}, so the data are not smooth on scri and converge slowly; that needs u^-{} or faster",
                self.key,
                l + 1
            )
        })
    }
}
