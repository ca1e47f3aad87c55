//! The stored fields at points, from the tables of the patches that hold them.

use super::cache::Key;
use super::columns::{Columns, Input};
use super::continuation::{Continuation, Continued};
use super::jet::{PARTS, axes_of};
use super::locate::{Mode, Sample};
use super::result::ResultFile;
use super::source::{Profile, Source, sum_group};
use crate::atlas::vector::{difference, length};
use crate::error::Result;

/// Tables share the weights of the points, until together they are as large as this.
const GROUP_BYTES: usize = 80 << 20;

impl ResultFile {
    /// Passes on the index, the source and the sums of each of `keys`, in their order.
    pub(super) fn sums(
        &self,
        keys: &[Key],
        places: &[[f64; 3]],
        mut take: impl FnMut(usize, &Source, Vec<f64>),
    ) -> Result<()> {
        let (mut group, mut indices) = (Vec::<Source>::new(), 0..);
        let mut flush = |group: &mut Vec<Source>| {
            let sums = sum_group(group, places);
            for ((source, sums), index) in group.drain(..).zip(sums).zip(&mut indices) {
                take(index, &source, sums);
            }
        };
        for &key in keys {
            let source = self.source(key, places.len())?;
            let forms = [group.iter().find_map(Source::table), source.table()].map(|table| Some(table?.form));
            if matches!(forms, [Some(old), Some(new)] if old != new) {
                flush(&mut group);
            }
            group.push(source);
            if group.iter().map(Source::bytes).sum::<usize>() >= GROUP_BYTES {
                flush(&mut group);
            }
        }
        flush(&mut group);
        Ok(())
    }

    /// The `inputs` at points that are not refused. In a hole they are left zero.
    pub(super) fn interpolated(
        &self,
        inputs: &[Input],
        points: &[[f64; 3]],
        continuation: &mut Continuation,
    ) -> Result<Columns> {
        let mut columns = Columns::zeros(inputs, points.len());
        // Part by part, as the tables of one order have one form.
        let having = |part: usize| {
            inputs.iter().filter(move |input| part < PARTS[input.order]).map(move |input| (input, part))
        };
        let parts: Vec<(&Input, usize)> = (0..PARTS[3]).flat_map(having).collect();
        for ((patch, mode), samples) in self.locate(points)? {
            let places: Vec<[f64; 3]> = samples.iter().map(|sample| sample.place).collect();
            let is_series = mode == Mode::Continued;
            let keys: Vec<Key> = parts
                .iter()
                .map(|&(input, part)| Key { patch, field: input.field, part, is_series })
                .collect();
            self.sums(&keys, &places, |index, source, sums| {
                let key = keys[index];
                let column = &mut columns.parts(key.field)[key.part];
                for (sample, sum) in samples.iter().zip(sums) {
                    column[sample.point] +=
                        sample.share * source.factor(sample.profile) * (sum - source.offset);
                }
                self.judge(key, parts[index].0.order, source, &samples, continuation);
            })?;
        }
        Ok(columns)
    }

    /// Records the error of a source at the farthest sample, if its series was continued. What was cut
    /// from a field's own series is missing from its derivatives too, up to `order`.
    fn judge(
        &self,
        key: Key,
        order: usize,
        source: &Source,
        samples: &[Sample],
        continuation: &mut Continuation,
    ) {
        let Some(envelope) = &source.envelope else { return };
        let reach = |sample: &Sample| sample.place[1].abs();
        let Some(farthest) = samples.iter().max_by(|a, b| reach(a).total_cmp(&reach(b))) else { return };
        let (slopes, name) = (if key.part == 0 { order as i32 } else { 0 }, key.field.name(self.axes()));
        let mut series = Continued {
            name: &if order == 0 { name } else { format!("a derivative of {name}") },
            envelope,
            slopes,
            reach: reach(farthest),
            natural_size: 1.0,
            factor: 1.0,
            length: None,
        };
        if let Some(ball) = self.ball() {
            const STEP: f64 = 1e-3;
            let ([u, v, w], radius) = (farthest.place, ball.radius.hi);
            let [on, past] =
                [1.0, 1.0 + STEP].map(|reach| ball.patches[key.patch].map.point([u, reach.copysign(v), w]));
            let unit = length(difference(past, on)) / STEP;
            let size = key.field.quantity.natural_size(self.setting.kappa, radius)
                / radius.powi(axes_of(key.part).len() as i32);
            series.natural_size = size / source.factor(Profile { distance: radius, gap: 1.0 });
            series.factor = source.factor(farthest.profile).abs() / unit.powi(slopes);
            series.length = Some(unit);
        }
        continuation.record(&series);
    }
}
