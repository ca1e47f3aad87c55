//! How the coefficients of a field fall off along an axis, and where they turn into noise.

use super::batch::Entry;
use super::chebyshev::Chebyshev;
use super::lines::Lines;
use crate::real::{Real, larger, max_abs};

/// For each mode along one axis, its largest amplitude on any line of the grid.
pub struct Envelope(pub Vec<f64>);

impl Envelope {
    /// Of the rows of `len` values.
    pub fn of_rows<T: Real>(rows: &[T], len: usize) -> Self {
        let mut lines = Lines::new(move || (Chebyshev::<T>::new(len - 1), Self(vec![0.0; len])));
        lines.along_rows(rows, [len; 2], &mut [], &|(chebyshev, envelope), batch, _| {
            chebyshev.analyse(batch, len);
            batch[..len].iter().enumerate().for_each(|(k, entry)| envelope.record::<T>(k, entry, 1.0));
        });
        Self::over(len, lines.into_all().map(|(_, envelope)| envelope))
    }

    /// Of all the lines of the `parts`, which have `len` modes.
    pub fn over(len: usize, parts: impl Iterator<Item = Self>) -> Self {
        Self(
            parts.fold(vec![0.0; len], |all, part| {
                all.into_iter().zip(part.0).map(|(a, b)| a.max(b)).collect()
            }),
        )
    }

    /// Takes in the amplitudes, times `norm`, of one mode on the lines of a batch.
    pub fn record<T: Real>(&mut self, mode: usize, entry: &Entry<T>, norm: f64) {
        self.0[mode] = larger(self.0[mode], norm * max_abs::<f64>(bytemuck::cast_slice(entry)));
    }

    pub fn peak(&self) -> f64 {
        max_abs(&self.0)
    }

    /// The last mode that is larger than this share of the peak, or 0.
    pub fn last_above(&self, share: f64) -> usize {
        let least = share * self.peak();
        self.0.iter().rposition(|&size| size > least).unwrap_or(0)
    }

    /// The largest of the `count` modes that end at `last`.
    pub fn before(&self, last: usize, count: usize) -> f64 {
        let end = last.min(self.0.len() - 1) + 1;
        max_abs(&self.0[end.saturating_sub(count)..end])
    }

    /// The logarithm of the factor by which each mode of the upper half is below the one before.
    /// The last two are left out, since their aliases add to them.
    pub fn rate(&self) -> Option<f64> {
        let (middle, late) = ((self.0.len() - 1) / 2, self.0.len().checked_sub(3)?);
        let [upper, lower] = [middle, late].map(|first| max_abs(&self.0[first..]));
        (late >= middle + 2 && lower > 0.0).then(|| (upper / lower).ln() / (late - middle) as f64)
    }

    /// The last mode that stands above rounding errors of the relative size `epsilon`, and their level.
    pub fn cut(&self, epsilon: f64) -> (usize, f64) {
        self.cut_below(epsilon, 0.0)
    }

    /// As [`Self::cut`]. The plateau in which the series ends is noise too, if it is near rounding
    /// or below the relative `ceiling`.
    pub fn cut_below(&self, epsilon: f64, ceiling: f64) -> (usize, f64) {
        let (len, rounding) = (self.0.len(), epsilon * self.peak());
        // Pairs, because a symmetry can empty every other mode.
        let mut tail: Vec<f64> = (len - (len / 8).max(3).min(len)..len).map(|k| self.before(k, 2)).collect();
        tail.sort_by(f64::total_cmp);
        let plateau = tail[tail.len() / 2];
        let level = if plateau < (30.0 * rounding).max(ceiling * self.peak()) { 3.0 * plateau } else { 0.0 }
            .max(rounding);
        let above: Vec<usize> = (0..len).filter(|&k| self.0[k] > level).collect();
        // Noise has spikes too. What is faint, and far past the last strong mode, is one of them.
        let mut band = above.iter().rfind(|&&k| self.0[k] > 8.0 * level).copied().unwrap_or(0);
        for &k in &above {
            if k > band && k - band <= 3 + band / 8 {
                band = k;
            }
        }
        (band, level)
    }
}
