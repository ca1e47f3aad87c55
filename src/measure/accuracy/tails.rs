//! What the modes past the end of a series may add up to.

use crate::spectral::{Axis, Envelope};

/// Between two harmonics the spectrum falls to less than this fraction of the later one.
const VALLEY: f64 = 0.1;

/// The sum of the modes that a series lacks, if they go on falling as its last two eighths do.
/// An error at a kink spreads evenly over all modes, and then each of them counts.
pub fn slow_tail(envelope: &Envelope, axis: Axis) -> f64 {
    let last = envelope.0.len() - if axis == Axis::V { 3 } else { 1 };
    let width = (last / 8).max(2);
    if last < 2 * width {
        return 0.0;
    }
    let [earlier, later] = [last - width, last].map(|end| envelope.before(end, width));
    let ratio = (later / earlier).min(1.0);
    let terms = (1.0 / (1.0 - ratio.powf(1.0 / width as f64))).min(last as f64);
    // A tail that takes as many terms as the series has falls like a power, ever more slowly.
    2.0 * later * ratio * terms * (1.0 + terms / last as f64)
}

/// The first harmonic that a Fourier series lacks, as its mode and its amplitude, if the series
/// has separate peaks up to the mode `band`.
///
/// The harmonics of a short wave are far apart, so the last modes may be empty although the next
/// harmonic, which the grid takes for a longer wave, is not negligible.
pub fn next_harmonic(envelope: &Envelope, band: usize) -> Option<(usize, f64)> {
    let (modes, last) = (&envelope.0, envelope.0.len() - 1);
    let (mut previous, mut next) = (0, None);
    for k in 3..=band.min(last) {
        let is_record = || modes[k + 1..].iter().all(|&later| later < modes[k]);
        let follows_valley = || (previous + 2..k).any(|gap| envelope.before(gap, 2) < VALLEY * modes[k]);
        if modes[k] > modes[k - 1] && is_record() && follows_valley() {
            let harmonic = (2 * k - previous, modes[k] * (modes[k] / modes[previous]).min(1.0));
            next = next.or((harmonic.0 >= last).then_some(harmonic));
            previous = k;
        }
    }
    next
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_next_harmonic_of_a_sparse_series_is_foreseen() {
        let series = |period: usize| {
            Envelope((0..=50).map(|k| if k % period == 0 { 0.5_f64.powi(k as i32) } else { 0.0 }).collect())
        };
        assert_eq!(next_harmonic(&series(17), 50), Some((51, 0.5_f64.powi(51))));
        assert_eq!(next_harmonic(&series(40), 50), Some((80, 0.5_f64.powi(80))));
        assert_eq!([1, 2].map(|period| next_harmonic(&series(period), 50)), [None; 2]);
    }

    #[test]
    fn a_slow_tail_is_summed() {
        for power in [2, 4, 8] {
            let mode = |k: u32| f64::from(k + 1).powi(-power);
            let ratio = slow_tail(&Envelope((0..=64).map(mode).collect()), Axis::U)
                / (65..100_000).map(mode).sum::<f64>();
            assert!((0.9..4.0).contains(&ratio), "{power}: {ratio}");
        }
    }
}
