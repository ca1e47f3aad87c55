//! Sums of tables at scattered points.
//!
//! Points are sorted by cell and taken in batches, whose weights serve all tables. The entries that
//! a batch needs fit the second cache, and those that a run of it needs in one plane fit the first.

use super::form::{Form, WIDTH};
use super::size::Axis;
use super::spectrum::Envelope;
use super::stencil::{first_entry, position, weigh};
use super::table::Table;
use crate::real::{Dd, LANES, Real, vectorised};
use fearless_simd::{f64x8, prelude::*};

/// The entries of a cell along u, v and w.
const CELL: [usize; 3] = [8, 32, 8];
/// The weights of all points of a batch.
const BATCH_WEIGHTS: usize = 24 << 10;
/// The points of a run.
const RUN: usize = 16;

/// The error of a series continued to `v`: its first neglected mode, grown as T_k does.
pub fn continuation_error(envelope: &Envelope, v: f64) -> f64 {
    let (band, noise) = envelope.cut(f64::EPSILON);
    noise.max(envelope.before(usize::MAX, 2)) * ((band + 1) as f64 * v.abs().max(1.0).acosh()).cosh()
}

/// For each of some tables of one form, its values at the points (u, v, w).
pub fn sum_tables(tables: &[&Table], points: &[[f64; 3]]) -> Vec<Vec<f64>> {
    let Some(first) = tables.first() else { return Vec::new() };
    let mut columns = vec![vec![0.0; points.len()]; tables.len()];
    let mut batch = Batch::new(first.form, points.len());
    for indices in sorted_by_cell(first.form, points).chunks(batch.starts.len().max(1)) {
        batch.weigh(first, indices.iter().map(|&index| points[index]));
        for (table, column) in tables.iter().zip(&mut columns) {
            for (run, indices) in indices.chunks(RUN).enumerate() {
                let sums = batch.sum(&table.values, RUN * run, indices.len());
                indices.iter().zip(sums).for_each(|(&index, sum)| column[index] = sum);
            }
        }
    }
    columns
}

fn sorted_by_cell(form: Form, points: &[[f64; 3]]) -> Vec<usize> {
    let key = |point: &[f64; 3]| {
        let [u, v, w] = Axis::ALL.map(|axis| first_entry(position(form, axis, point[axis as usize])));
        let cell = [u / CELL[0], w / CELL[2], v / CELL[1]].iter().fold(0, |key, &n| key << 16 | n as u64);
        (cell << 8 | (u % CELL[0]) as u64) << 8 | (v % CELL[1]) as u64
    };
    let mut keyed: Vec<(u64, usize)> = points.iter().map(key).zip(0..).collect();
    keyed.sort_unstable_by_key(|&(key, _)| key);
    keyed.into_iter().map(|(_, index)| index).collect()
}

/// The stencils of some points.
struct Batch {
    form: Form,
    /// The room for a point's weights along u, v and w. Along v, zeros fill whole vectors.
    widths: [usize; 3],
    weights: Vec<f64>,
    /// The first entry of each point.
    starts: Vec<usize>,
}

impl Batch {
    fn new(form: Form, points: usize) -> Self {
        let mut widths = Axis::ALL.map(|axis| form.width(axis));
        widths[1] = widths[1].next_multiple_of(WIDTH);
        let each: usize = widths.iter().sum();
        let count = (BATCH_WEIGHTS / each).max(RUN).min(points);
        Self { form, widths, weights: vec![0.0; count * each], starts: vec![0; count] }
    }

    fn weigh(&mut self, table: &Table, points: impl Iterator<Item = [f64; 3]>) {
        let (form, widths) = (self.form, self.widths);
        let stencils = self.weights.chunks_mut(widths.iter().sum()).zip(&mut self.starts);
        vectorised!(simd => for ((weights, start), point) in stencils.zip(points) {
            let (mut firsts, mut offset) = ([0; 3], 0);
            for (a, axis) in Axis::ALL.into_iter().enumerate() {
                firsts[a] = weigh(simd, form, axis, &table.lines[a], point[a], &mut weights[offset..][..form.width(axis)]);
                offset += widths[a];
            }
            *start = (firsts[0] * form.len(Axis::W) + firsts[2]) * form.len(Axis::V) + firsts[1];
        });
    }

    /// At `count` points from `first` on.
    fn sum(&self, values: &[f64], first: usize, count: usize) -> [f64; RUN] {
        // With widths that it knows, the compiler unrolls the usual case.
        if self.widths == [WIDTH; 3] {
            vectorised!(simd => self.sum_with(simd, [WIDTH; 3], values, first, count))
        } else {
            vectorised!(simd => self.sum_with(simd, self.widths, values, first, count))
        }
    }

    #[inline(always)]
    fn sum_with<S: Simd>(
        &self,
        simd: S,
        [nu, nv, nw]: [usize; 3],
        values: &[f64],
        first: usize,
        count: usize,
    ) -> [f64; RUN] {
        let (row, each) = (self.form.len(Axis::V), nu + nv + nw);
        let plane = row * self.form.len(Axis::W);
        let (starts, weights) =
            (&self.starts[first..][..count], &self.weights[first * each..][..count * each]);
        // Hundreds of rounded additions would cost a digit, so blocks of rows are added in double-double.
        let mut totals = [Dd::default(); RUN];
        for first_u in (0..nu).step_by(WIDTH) {
            for first_w in (0..nw).step_by(WIDTH) {
                let mut sums = [0.0.splat(simd); RUN];
                for i in first_u..nu.min(first_u + WIDTH) {
                    for point in 0..count {
                        let (along_u, rest) = weights[point * each..][..each].split_at(nu);
                        let (along_v, along_w) =
                            (&rest[..nv], &rest[nv + first_w..][..WIDTH.min(nw - first_w)]);
                        let rows = &values[starts[point] + i * plane + first_w * row..];
                        let part = sum_plane(simd, rows, row, along_v, along_w);
                        sums[point] = part.mul_add(along_u[i].splat(simd), sums[point]);
                    }
                }
                for point in 0..count {
                    totals[point] = totals[point] + Dd::new(sums[point].to_array().iter().sum());
                }
            }
        }
        totals.map(|total| total.hi)
    }
}

/// Lanes that add up to Σ_jk along_w[j] along_v[k] values[j·row + k].
#[inline(always)]
fn sum_plane<S: Simd>(simd: S, values: &[f64], row: usize, along_v: &[f64], along_w: &[f64]) -> f64x8<S> {
    // A check for each row would take a third of the time.
    assert!(along_w.len() * row + along_v.len() <= values.len() + row);
    let mut sum = 0.0.splat(simd);
    for (part, along_v) in along_v.as_chunks::<WIDTH>().0.iter().enumerate() {
        let (mut low, mut high) = (0.0.splat(simd), 0.0.splat(simd));
        for (j, weight) in along_w.iter().enumerate() {
            // SAFETY: the last part of the last row ends within `values`, as asserted above.
            let entries = unsafe { &*values.as_ptr().add(j * row + part * WIDTH).cast::<[f64; WIDTH]>() };
            low = f64::read(simd, entries).mul_add(weight.splat(simd), low);
            high = f64::read(simd, &entries[LANES..]).mul_add(weight.splat(simd), high);
        }
        sum = low.mul_add(f64::read(simd, along_v), high.mul_add(f64::read(simd, &along_v[LANES..]), sum));
    }
    sum
}
