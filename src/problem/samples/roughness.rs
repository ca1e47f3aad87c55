//! How rough the samples are along one dimension, for each grid that they might lie on.
//!
//! Smooth data on another grid than the one they are read on have a kink or a jump, so their spectrum ends high.

use super::variable::{Variable, range_of};
use crate::reader::dataset::Reading;
use crate::real::max_abs;
use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

/// Where the probed lines lie, away from the ends and from any symmetry.
const PROBES: [f64; 3] = [0.21, 0.43, 0.72];
/// The order of the differences that measure roughness on equal steps.
const DIFFERENCES: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Spacing {
    Periodic,
    PeriodicWithBothEnds,
    ChebyshevExtrema,
    ChebyshevRoots,
    EqualSteps,
}

impl Spacing {
    pub const ALL: [Self; 5] = [
        Self::Periodic,
        Self::PeriodicWithBothEnds,
        Self::ChebyshevExtrema,
        Self::ChebyshevRoots,
        Self::EqualSteps,
    ];

    pub fn description(self) -> &'static str {
        match self {
            Self::Periodic => "a periodic axis",
            Self::PeriodicWithBothEnds => "a periodic axis with a repeated end point",
            Self::ChebyshevExtrema => "the Chebyshev points of v",
            Self::ChebyshevRoots => "Chebyshev-Gauss points, which leave out the ends",
            Self::EqualSteps => "equal steps that are not one period",
        }
    }

    /// The amplitude of the finest scales of a line.
    fn roughness(self, line: &[f64]) -> f64 {
        let mirrored = |inner: &[f64]| line.iter().chain(inner.iter().rev()).copied().collect::<Vec<_>>();
        let last = line.len() - 1;
        match self {
            Self::Periodic => tail(line),
            Self::PeriodicWithBothEnds => tail(&line[..last]).max((line[last] - line[0]).abs()),
            Self::ChebyshevExtrema => tail(&mirrored(&line[1..last])),
            Self::ChebyshevRoots => tail(&mirrored(line)),
            Self::EqualSteps if line.len() < DIFFERENCES + 3 => f64::INFINITY,
            Self::EqualSteps => {
                let halved =
                    |line: Vec<f64>, _| line.windows(2).map(|pair| (pair[1] - pair[0]) / 2.0).collect();
                max_abs(&(0..DIFFERENCES).fold(line.to_vec(), halved))
            }
        }
    }
}

/// The largest of the top quarter of the Fourier modes, and of two at least.
fn tail(period: &[f64]) -> f64 {
    let n = period.len();
    let mut modes: Vec<Complex64> = period.iter().map(|&value| value.into()).collect();
    FftPlanner::new().plan_fft_forward(n).process(&mut modes);
    modes[1..=n / 2].iter().rev().take((n / 8).max(2)).map(|mode| mode.norm() / n as f64).fold(0.0, f64::max)
}

/// A few lines along one dimension of two or more points.
pub struct Probe {
    lines: Vec<Vec<f64>>,
    noise: f64,
}

impl Probe {
    pub fn new(samples: &Variable, dimension: usize) -> Reading<Self> {
        let lines =
            PROBES.iter().map(|&place| samples.line(dimension, place)).collect::<Reading<Vec<_>>>()?;
        Ok(Self { noise: samples.noise(range_of(&lines.concat())).max(f64::MIN_POSITIVE), lines })
    }

    pub fn roughness(&self, spacing: Spacing) -> f64 {
        self.lines.iter().map(|line| spacing.roughness(line)).fold(self.noise, f64::max)
    }

    pub fn is_flat(&self) -> bool {
        self.lines
            .iter()
            .flat_map(|line| line.iter().map(|value| (value - line[0]).abs()))
            .all(|step| step <= self.noise)
    }
}
