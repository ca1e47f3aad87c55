//! How the coefficients of a field fall off along an axis, and where they turn into noise.

use super::batch::Entry;
use super::chebyshev::Chebyshev;
use super::fourier::Fourier;
use super::grid::{Band, Grid};
use super::lines::{Transposer, along_columns, along_rows};
use crate::expr::Axis;
use crate::real::{Real, larger, max_abs};

/// For each mode along one axis, its largest amplitude on any line of the grid.
pub struct Envelope(pub Vec<f64>);

impl Envelope {
    /// Collective: of all `fields` together.
    pub fn of<T: Real>(grid: &Grid, fields: &[&[T]], axis: Axis) -> Self {
        let n = grid.size.along(axis);
        let mut amplitudes = vec![0.0; if axis == Axis::V { n + 1 } else { n / 2 + 1 }];
        let mut record = |mode: usize, entry: &Entry<T>, norm: f64| {
            amplitudes[mode] = larger(amplitudes[mode], norm * max_abs::<f64>(bytemuck::cast_slice(entry)));
        };
        let mut batch = Vec::new();
        if axis == Axis::V {
            let mut chebyshev = Chebyshev::<T>::new(n);
            for field in fields {
                along_rows(field, [n + 1; 2], &mut [], &mut batch, |batch, _| {
                    chebyshev.analyse(batch, n);
                    batch[..=n].iter().enumerate().for_each(|(k, entry)| record(k, entry, 1.0));
                });
            }
        } else {
            let mut fourier = Fourier::<T>::new(n);
            let mut analyse = |batch: &mut Vec<Entry<T>>| {
                fourier.analyse(batch);
                batch[..n]
                    .iter()
                    .enumerate()
                    .for_each(|(k, entry)| record(k.min(n - k), entry, 1.0 / n as f64));
            };
            let mut transposer = Transposer::new(&grid.team, grid.size.slab(), [n; 2]);
            for field in fields {
                match axis {
                    Axis::U => transposer.along_u(&[field], &mut [], |_, batch, _| analyse(batch)),
                    _ => along_columns(field, [n; 2], grid.size.row(), &mut [], &mut batch, |batch, _| {
                        analyse(batch)
                    }),
                }
            }
        }
        grid.team.all_max_each(&mut amplitudes);
        Self(amplitudes)
    }

    /// Collective: the band of a field whose values carry the relative rounding error `epsilon`.
    pub fn band_of<T: Real>(grid: &Grid, field: &[T], epsilon: f64) -> Band {
        Axis::ALL.map(|axis| match grid.size.along(axis) {
            1 => usize::MAX,
            _ => Self::of(grid, &[field], axis).cut(epsilon).0,
        })
    }

    pub fn peak(&self) -> f64 {
        max_abs(&self.0)
    }

    /// The largest of the `count` modes that end at `last`.
    pub fn before(&self, last: usize, count: usize) -> f64 {
        let end = last.min(self.0.len() - 1) + 1;
        max_abs(&self.0[end.saturating_sub(count)..end])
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
