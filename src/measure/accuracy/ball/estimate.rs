//! The relative error on one patch, from spectra and from the divergence of the Weyl tensor.

use super::sizes::LocalSizes;
use crate::grid::Grid;
use crate::measure::accuracy::Estimate;
use crate::physics::Spectra;
use crate::real::{Buffer, Real, larger};
use crate::spectral::{Axis, Envelope};

/// The Cartesian components of a symmetric tensor field have the modes up to this one.
const TENSOR_MODES: usize = 2;

/// The Weyl tensor holds derivatives of φ, so its error falls at only this share of φ's rate. The examples have 0.8 to 0.9.
const SLOWER: f64 = 0.86;

pub type Rates = [Option<f64>; 3];

/// What the modes past the last add up to, judged by the last two and by how fast they fall. Those up
/// to `kept` say nothing of that.
fn missing(envelope: &Envelope, kept: usize) -> f64 {
    let last = envelope.0.len() - 1;
    let tail = envelope.before(last, last.saturating_sub(kept).min(2));
    let ratio = tail / envelope.before(last.saturating_sub(2), 2).max(f64::MIN_POSITIVE);
    tail * (4.0 + 60.0 * ratio.min(0.7))
}

/// Whether the modes of φ sink into its noise before the grid ends.
fn is_closed(spectra: &Spectra, axis: Axis) -> bool {
    spectra.band[axis as usize] + 3 <= spectra.envelopes[axis as usize].0.len()
}

/// For each axis, by how much one more point should lower the logarithm of the error, if φ's spectrum tells.
pub fn rates(grid: &Grid, spectra: &Spectra) -> Rates {
    Axis::ALL.map(|axis| {
        let envelope = &spectra.envelopes[axis as usize];
        let modes_a_point = (envelope.0.len() - 1) as f64 / grid.size.along(axis) as f64;
        if is_closed(spectra, axis) { None } else { Some(SLOWER * envelope.rate()? * modes_a_point) }
    })
}

/// What the spectra show of the error of the Weyl tensor.
pub struct Tails {
    pub estimate: Estimate,
    /// What the noise in φ may grow to on its way into E.
    noise: f64,
}

/// Collective. `blends` stand for E and B, and `band` is the highest mode along v that went into them.
pub fn tails<T: Real>(
    grid: &Grid,
    spectra: &Spectra,
    blends: &[Buffer<T>],
    sizes: &LocalSizes<'_>,
    band: usize,
    has_scri: bool,
) -> Tails {
    let mut estimate = Estimate { size: 1.0, rounding: 20.0 * f64::EPSILON, ..Estimate::default() };
    let degree = band.clamp(8, grid.line(Axis::V).max(8)) as f64;
    let noise = 1e6 * spectra.noise[1] / spectra.envelopes[1].peak() * degree.powi(5);
    for axis in Axis::ALL {
        let tail_of = |blend: &Buffer<T>| {
            let envelope = grid.envelope(&sizes.relative(blend, axis), axis);
            match axis {
                // Each of the two divisions lowers the degree by two, and gathers the error on scri.
                Axis::V if has_scri => envelope.before(envelope.0.len() - 1, 6) * degree * degree,
                Axis::V => missing(&envelope, 0),
                _ => missing(&envelope, TENSOR_MODES),
            }
        };
        let (mut tail, of_phi) =
            (blends.iter().map(tail_of).fold(0.0, larger), &spectra.envelopes[axis as usize]);
        if axis != Axis::V {
            tail = larger(tail, missing(of_phi, 0) / of_phi.peak());
        }
        if is_closed(spectra, axis) && tail < noise {
            estimate.rounding += tail;
        } else {
            estimate.truncation[axis as usize] = tail;
        }
    }
    Tails { estimate, noise }
}

/// `divergence` is against [`LocalSizes::of_slopes`].
pub fn of_weyl(Tails { mut estimate, noise }: Tails, spectra: &Spectra, divergence: f64) -> Estimate {
    // The divergence sees errors that no tail shows, and cannot tell their direction. Its factor
    // gives exact solutions some four times their true error.
    let (seen, tails) = (14.0 * divergence, estimate.truncation.iter().sum::<f64>());
    let unexplained = larger(seen - estimate.total(), 0.0);
    if tails > 0.1 * estimate.rounding && seen < 1e4 * tails {
        estimate.truncation = estimate.truncation.map(|tail| tail * (1.0 + unexplained / tails));
    } else if !is_closed(spectra, Axis::V) {
        estimate.truncation[1] += unexplained;
    } else if seen < noise {
        estimate.rounding += unexplained;
    } else {
        estimate.truncation = estimate.truncation.map(|tail| tail + unexplained / 3.0);
    }
    estimate
}

/// The relative error of Ω = ω/φ². With shear, φ is not smooth on scri and its modes along v fall
/// off slowly, so the last eighth of them stands for those that are missing.
pub fn of_conformal_factor(spectra: &Spectra) -> Estimate {
    let tail = |axis: Axis| {
        let envelope = &spectra.envelopes[axis as usize];
        let last: f64 = envelope.0[envelope.0.len() - (envelope.0.len() / 8).max(2)..].iter().sum();
        let tail = if axis == Axis::V { 8.0 * last } else { missing(envelope, 0) };
        if is_closed(spectra, axis) { 0.0 } else { tail / envelope.peak() }
    };
    let noise = spectra.noise[1] / spectra.envelopes[1].peak();
    Estimate {
        truncation: Axis::ALL.map(tail),
        rounding: 8.0 * (f64::EPSILON + noise),
        size: 1.0,
        ..Estimate::default()
    }
}
