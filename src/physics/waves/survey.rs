//! A strain at many times from u = 0 to ∞, and what can be read off them.

use super::background::Background;
use crate::expr::{Term, evaluate};
use crate::real::Dd;
use crate::spectral::Axis;

/// The radii are 1/(1 + e⁻ᵗ), with equal steps of t in this range.
const RANGE: [f64; 2] = [-32.0, 25.0];
const FEWEST_RADII: usize = 1 << 15;
const MOST_RADII: usize = 1 << 19;
/// The radii are doubled until every second one gives the energy this well.
const SETTLED: f64 = 1e-8;
/// A peak of the news counts if it is above this fraction of the highest,
const FAINT: f64 = 1e-20;
/// and narrower than this many steps. Rounding makes wider ones.
const BROAD: f64 = 1e4;

/// Rising radii, which resolve every scale at the centre and at scri.
pub fn radii(count: usize) -> Vec<Dd> {
    let t = |n: usize| RANGE[0] + (RANGE[1] - RANGE[0]) * n as f64 / count as f64;
    (0..count).map(|n| Dd::new(1.0) / (Dd::new(1.0) + Dd::new((-t(n)).exp()))).collect()
}

#[derive(Clone, Copy)]
pub struct Sample {
    /// Where the slice holds this part of the wave.
    pub radius: f64,
    pub is_outgoing: bool,
    /// The retarded time u on scri.
    pub time: f64,
    /// Its weight in an integral over u.
    pub weight: f64,
    pub strain: f64,
    pub news: f64,
}

impl Sample {
    /// ḣ² du/16π, or 0 where an expression has overflowed.
    pub fn energy(&self) -> f64 {
        if self.news.is_finite() {
            self.news.powi(2) * self.weight / (16.0 * std::f64::consts::PI)
        } else {
            0.0
        }
    }
}

/// In the order of time.
pub struct Survey(pub Vec<Sample>);

impl Survey {
    /// Of the strain and the news on each family of rays, as terms in the radius v.
    pub fn new(background: &Background, strain: [Term<'_>; 2], news: [Term<'_>; 2]) -> Self {
        let mut count = FEWEST_RADII;
        loop {
            let survey = Self::with(count, background, strain, news);
            let [even, odd] =
                [0, 1].map(|first| survey.0[first..].iter().step_by(2).map(Sample::energy).sum::<f64>());
            if count == MOST_RADII || (even - odd).abs() <= SETTLED * even {
                return survey;
            }
            count *= 2;
        }
    }

    fn with(count: usize, background: &Background, strain: [Term<'_>; 2], news: [Term<'_>; 2]) -> Self {
        let (graph, radii, step) = (news[0].graph, radii(count), (RANGE[1] - RANGE[0]) / count as f64);
        let r = graph.coordinate(Axis::V);
        let [mut samples, incoming] = [0, 1].map(|family| {
            let rays = background.rays(r)[family];
            let (time, weight) =
                (rays.delay + graph.constant(background.central_time), step * r * (1.0 - r) / rays.speed);
            let ids = [time, weight, strain[family], news[family]].map(|term| term.id);
            let values = evaluate(graph, &ids, [&[], &radii, &[]]);
            let sample = |(n, radius): (usize, &Dd)| {
                let [time, weight, strain, news] =
                    [0, 1, 2, 3].map(|term| values[term][n].hi + values[term][n].lo);
                Sample { radius: radius.hi, is_outgoing: family == 0, time, weight, strain, news }
            };
            Vec::from_iter(radii.iter().enumerate().map(sample))
        });
        samples.reverse();
        samples.extend(incoming);
        Self(samples)
    }

    /// The largest finite size of a quantity between two times.
    pub fn largest(&self, [from, to]: [f64; 2], quantity: fn(&Sample) -> f64) -> f64 {
        let within = self.0.iter().filter(|sample| (from..=to).contains(&sample.time));
        within.map(|sample| quantity(sample).abs()).filter(|size| size.is_finite()).fold(0.0, f64::max)
    }

    /// The largest strain and news.
    pub fn sizes(&self) -> [f64; 2] {
        [|sample: &Sample| sample.strain, |sample: &Sample| sample.news]
            .map(|quantity: fn(&Sample) -> f64| self.largest([0.0, f64::INFINITY], quantity))
    }

    /// The place and the width in x of each peak of the news.
    pub fn peaks(&self) -> Vec<[f64; 2]> {
        let height = |sample: &Sample| (sample.news * sample.weight).abs();
        let floor = FAINT * self.largest([0.0, f64::INFINITY], |sample| sample.news * sample.weight);
        let peak = |three: &[Sample]| {
            let [before, middle, after] = [0, 1, 2].map(|n| height(&three[n]));
            let steps = (middle / (2.0 * middle - before - after)).sqrt();
            let step = (three[2].radius.powi(2) - three[0].radius.powi(2)).abs() / 2.0;
            let is_peak = middle > before.max(floor) && middle >= after && steps < BROAD;
            is_peak.then_some([three[1].radius.powi(2), steps * step])
        };
        self.0
            .windows(3)
            .filter(|three| three[0].is_outgoing == three[2].is_outgoing)
            .filter_map(peak)
            .collect()
    }
}
