//! The stored fields at points, from the tables of the patches that hold them.

use super::ResultFile;
use super::cache::Key;
use super::continuation::{Continuation, Continued};
use super::locate::{Mode, Sample};
use super::source::{Profile, Source, Values};
use crate::atlas::vector::{difference, length};
use crate::error::Result;
use crate::schema::field::Field;
use crate::spectral::{Rows, Table, sum_tables};

/// Tables share the weights of the points, until together they are as large as this.
const GROUP_BYTES: usize = 80 << 20;

/// The sums of some sources whose tables have one form.
fn sum_group(sources: &[Source], places: &[[f64; 3]], rows: Rows) -> Vec<Vec<f64>> {
    let tables: Vec<&Table> = sources.iter().filter_map(|source| Some(&**source.table()?)).collect();
    let mut sums = sum_tables(&tables, places, rows).into_iter();
    let column = |source: &Source| match source.values {
        Values::Constant(value) => vec![value; places.len()],
        Values::Table(_) => sums.next().unwrap_or_default(),
    };
    sources.iter().map(column).collect()
}

impl ResultFile {
    /// Passes on the index, the source and the sums of each of `fields`, in their order. `series`
    /// says how to sum the rows as series; without it they are interpolated.
    pub(super) fn sums(
        &self,
        patch: usize,
        fields: &[Field],
        places: &[[f64; 3]],
        series: Option<Rows>,
        mut take: impl FnMut(usize, &Source, Vec<f64>),
    ) -> Result<()> {
        let (mut group, mut indices) = (Vec::<Source>::new(), 0..);
        let mut flush = |group: &mut Vec<Source>| {
            let sums = sum_group(group, places, series.unwrap_or(Rows::Exact));
            for ((source, sums), index) in group.drain(..).zip(sums).zip(&mut indices) {
                take(index, &source, sums);
            }
        };
        for &field in fields {
            let source = self.source(Key { patch, field, is_series: series.is_some() }, places.len())?;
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

    /// Of one field whose table has no factor.
    pub(super) fn plain_sum(&self, patch: usize, field: Field, places: &[[f64; 3]]) -> Result<Vec<f64>> {
        let source = self.source(Key { patch, field, is_series: false }, places.len())?;
        Ok(sum_group(&[source], places, Rows::Exact).swap_remove(0))
    }

    /// Each of the stored fields `inputs` at points that are not refused.
    pub(super) fn stored_at(
        &self,
        inputs: &[Field],
        points: &[[f64; 3]],
        continuation: &mut Continuation,
    ) -> Result<Vec<Vec<f64>>> {
        let mut columns = vec![vec![0.0; points.len()]; inputs.len()];
        for ((patch, mode), samples) in self.locate(points)? {
            if let Some(ball) = self.ball().filter(|_| mode == Mode::Filled) {
                let filled = self.filled(patch, &ball.patches[patch].map, inputs, &samples)?;
                for (column, values) in columns.iter_mut().zip(filled) {
                    samples.iter().zip(values).for_each(|(sample, value)| column[sample.point] = value);
                }
                continue;
            }
            let places: Vec<[f64; 3]> = samples.iter().map(|sample| sample.place).collect();
            let series = (mode == Mode::Continued).then_some(Rows::Exact);
            self.sums(patch, inputs, &places, series, |index, source, sums| {
                for (sample, sum) in samples.iter().zip(sums) {
                    columns[index][sample.point] += sample.share * source.factor(sample.profile) * sum;
                }
                self.judge(patch, inputs[index], source, &samples, continuation);
            })?;
        }
        Ok(columns)
    }

    /// Records the error of a source at the farthest sample, if its series was continued.
    fn judge(
        &self,
        patch: usize,
        field: Field,
        source: &Source,
        samples: &[Sample],
        continuation: &mut Continuation,
    ) {
        let Some(envelope) = &source.envelope else { return };
        let reach = |sample: &Sample| sample.place[1].abs();
        let Some(farthest) = samples.iter().max_by(|a, b| reach(a).total_cmp(&reach(b))) else { return };
        let mut series = Continued {
            name: &field.name(self.axes()),
            envelope,
            reach: reach(farthest),
            natural_size: 1.0,
            factor: 1.0,
            length: None,
        };
        if let Some(ball) = self.ball() {
            const STEP: f64 = 1e-3;
            let [u, v, w] = farthest.place;
            let [on, past] =
                [1.0, 1.0 + STEP].map(|reach| ball.patches[patch].map.point([u, reach.copysign(v), w]));
            let at_radius = Profile { distance: ball.radius.hi, gap: 1.0 };
            series.natural_size =
                field.quantity.natural_size(self.formulas.k, ball.radius.hi) / source.factor(at_radius);
            series.factor = source.factor(farthest.profile).abs();
            series.length = Some(length(difference(past, on)) / STEP);
        }
        continuation.record(&series);
    }
}
