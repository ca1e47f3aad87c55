//! All waves of a problem: their sum as free data, and what the summary says of each.

use super::background::Background;
use super::master::Master;
use super::multipole::{Harmonic, Multipole, Parity};
use super::profile::Profile;
use super::shell::ON_SCRI;
use super::survey::Sample;
use crate::error::{Error, Result};
use crate::expr::Graph;
use crate::geometry::{Symmetric, sum};
use crate::problem::{Direction, Problem, WaveInput};
use crate::real::Dd;
use crate::schema::Wave;
use std::collections::BTreeMap;

/// The fraction of the energy that lies before a wave's range, and also after it.
const OUTSIDE: f64 = 0.01;
/// With these, h follows exp p to 10% in its logarithm for |p| < 5, which is past the collapse of a shell.
const SQUARINGS: i32 = 3;

#[derive(Debug, Default)]
pub struct Waves {
    radius: Dd,
    multipoles: Vec<Multipole>,
    pub summaries: Vec<Wave>,
    pub warnings: Vec<String>,
}

/// The profiles that make up one multipole, each with its factor.
type Parts<'a, 'g> = Vec<(&'a Profile<'g>, Dd)>;

impl Waves {
    pub fn new(problem: &Problem, inputs: &[WaveInput], background: &Background) -> Result<Self> {
        let (graph, mut waves) = (Graph::default(), Self { radius: background.radius, ..Self::default() });
        let mut profiles = Vec::new();
        for (number, input) in (1..).zip(inputs) {
            let given = problem.strain(input, &graph).into_iter().filter(|(_, term)| !term.is(0.0));
            let own = given.map(|(key, term)| Profile::new(background, input, key, term));
            let own = own.collect::<Result<Vec<_>>>()?;
            waves.summaries.push(summary(input, &own, background.radius.hi));
            let warnings = own.iter().filter_map(|profile| profile.warning(background));
            waves.warnings.extend(warnings.map(|warning| format!("wave {number}: {warning}")));
            profiles.extend(own.into_iter().filter(|profile| profile.survey.sizes()[1] > 0.0));
        }
        let mut all: BTreeMap<Harmonic, Parts<'_, '_>> = BTreeMap::new();
        for profile @ Profile { wave, key, .. } in &profiles {
            for (harmonic, factor) in Harmonic::parts(wave.l, wave.m, *key == WaveInput::IMAGINARY) {
                // A shell has its shape now. On its way through the centre it takes this sign.
                let turns = wave.direction == Some(Direction::In)
                    && wave.l.is_multiple_of(2) == (harmonic.parity == Parity::Even);
                all.entry(harmonic).or_default().push((profile, if turns { -factor } else { factor }));
            }
        }
        for (harmonic, parts) in all {
            waves.multipoles.extend(multipole(background, harmonic, &parts)?);
        }
        Ok(waves)
    }

    /// What the waves add to h and to the seed, as terms in the position. With the linear change p, h is
    /// nearly exp p, so that it is positive at any amplitude.
    pub fn tensors<'g>(&self, graph: &'g Graph) -> [Symmetric<'g>; 2] {
        let each = self.multipoles.iter().map(|multipole| multipole.tensors(graph.constant(self.radius)));
        let [p, seed] = each.fold([Symmetric::zero(graph); 2], |[h, seed], own| [h + own[0], seed + own[1]]);
        [exp_less_one(p), seed]
    }
}

/// (1 + q + q²/2)ⁿ − 1 with q = p/n, by repeated squaring.
fn exp_less_one(p: Symmetric<'_>) -> Symmetric<'_> {
    let q = p * p.0[0].graph.number(0.5_f64.powi(SQUARINGS));
    let first = Symmetric::from_fn(|a, b| q[(a, b)] + 0.5 * sum(|c| q[(a, c)] * q[(c, b)]));
    (0..SQUARINGS)
        .fold(first, |d, _| Symmetric::from_fn(|a, b| 2.0 * d[(a, b)] + sum(|c| d[(a, c)] * d[(c, b)])))
}

/// None if the parts cancel.
fn multipole(
    background: &Background,
    harmonic: Harmonic,
    parts: &Parts<'_, '_>,
) -> Result<Option<Multipole>> {
    let graph = parts[0].0.news[0].graph;
    let (mut news, mut sizes, mut peaks) = ([graph.number(0.0); 2], [0.0; 2], Vec::new());
    for &(profile, factor) in parts {
        news = [0, 1].map(|n| news[n] + graph.constant(factor) * profile.news[n]);
        sizes = [0, 1].map(|n| sizes[n] + factor.hi.abs() * profile.survey.sizes()[n]);
        peaks.extend(profile.survey.peaks());
    }
    let mut master = Master::new(background, harmonic.l, news, &peaks, sizes)
        .map_err(|radius| rough(background, parts, radius))?;
    if harmonic.parity == Parity::Odd {
        let on_scri = master.psi.at(Dd::new(1.0));
        if on_scri.hi.abs() > 2.0 * ON_SCRI * sizes[0] {
            return Err(odd_memory(parts));
        }
        master.psi = &master.psi - master.psi.line(on_scri, 0.0);
    }
    Ok((!(master.psi.is_zero() && master.pi.is_zero())).then(|| Multipole::new(harmonic, &master)))
}

/// Blames the profile and the ray whose news is least smooth at this radius.
fn rough(background: &Background, parts: &Parts<'_, '_>, radius: f64) -> Error {
    let mut worst = (0.0, parts[0].0, &parts[0].0.survey.0[0]);
    for &(profile, _) in parts {
        for three in profile.survey.0.windows(3) {
            let [a, b] = [three[0].radius, three[2].radius];
            let bend = (three[0].news - 2.0 * three[1].news + three[2].news).abs();
            if (a.min(b)..=a.max(b)).contains(&radius) && bend >= worst.0 {
                worst = (bend, profile, &three[1]);
            }
        }
    }
    let (_, profile, sample) = worst;
    let message = format!("`{}` is not smooth near {}", profile.key, profile.describe(background, sample));
    profile.wave.error(
        profile.key,
        &message,
        "a spectral solve needs all its derivatives, and a few hundred cycles at most",
    )
}

/// On scri, B along the radius follows both ψ and the shear, which is none.
fn odd_memory(parts: &Parts<'_, '_>) -> Error {
    let memory = |profile: &Profile<'_>| {
        let changes = profile.survey.0.iter().map(|sample| sample.news * sample.weight);
        changes.filter(|change| change.is_finite()).sum::<f64>().abs()
    };
    let most = parts.iter().map(|part| part.0).max_by(|a, b| memory(a).total_cmp(&memory(b)));
    let Profile { wave, key, .. } = most.unwrap_or(parts[0].0);
    let help = "only even parity can have memory: the final h of (l, -m) must be (-1)^m times the conjugate of that of (l, m)";
    wave.error(
        key,
        &format!("`{key}` leaves a strain of odd parity for ever, which no regular slice can hold"),
        help,
    )
}

fn summary(input: &WaveInput, profiles: &[Profile<'_>], radius: f64) -> Wave {
    let samples = profiles.iter().flat_map(|profile| &profile.survey.0);
    let samples: Vec<&Sample> = samples.filter(|sample| sample.energy() > 0.0).collect();
    let energy_of = |is_counted: fn(&Sample) -> bool| {
        samples.iter().filter(|sample| is_counted(sample)).fold(0.0, |sum, sample| sum + sample.energy())
    };
    let energy = energy_of(|_| true);
    let range = |place: &dyn Fn(&Sample) -> f64| {
        let mut sorted = samples.clone();
        sorted.sort_by(|a, b| place(a).total_cmp(&place(b)));
        let [first, last] = [OUTSIDE, 1.0 - OUTSIDE].map(|fraction| {
            let mut sum = 0.0;
            let reached = sorted.iter().find(|sample| {
                sum += sample.energy();
                sum >= fraction * energy
            });
            reached.map(|sample| place(sample))
        });
        Some([first?, last?])
    };
    Wave {
        mode: [input.l as i32, input.m],
        linear_energy: energy,
        outgoing_fraction: (energy > 0.0).then(|| energy_of(|sample| sample.is_outgoing) / energy),
        r_range: range(&|sample| radius * sample.radius),
        u_range: range(&|sample| sample.time),
    }
}
