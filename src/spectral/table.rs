//! A whole float64 field, held so that its value at any point is a short weighted sum.
//!
//! Lines on a sphere are first completed over the poles and through the centre, after which every
//! topology is a product of two Fourier lines and a Chebyshev line. For many points, each long axis
//! is refined twofold and deconvolved, and a point needs sixteen weights of a kernel: a non-uniform
//! fast Fourier transform.

use super::batch::{Batch, Entry};
use super::cardinal::Cardinals;
use super::chebyshev::{Chebyshev, series_of};
use super::form::{Basis, Form, WIDTH};
use super::fourier::Fourier;
use super::lines::Lines;
use super::size::{Axis, GridSize};
use super::spectrum::Envelope;
use super::stencil::kernel_transform;
use super::topology::Topology;
use crate::real::Buffer;

pub struct Table {
    pub form: Form,
    /// In the order u, w, v, and then [`WIDTH`] zeros, as sums read whole vectors.
    pub(super) values: Buffer<f64>,
    pub(super) lines: [Cardinals<f64>; 3],
}

fn padded(len: usize) -> Buffer<f64> {
    let mut values = Buffer::blank(len + WIDTH);
    values[len..].fill(0.0);
    values
}

impl Table {
    /// Of the values on a grid.
    pub fn new(topology: Topology, size: GridSize, field: &[f64]) -> Self {
        let form = Form { topology, size, bases: [Basis::Nodes; 3] };
        let mut values = padded(form.entries());
        let GridSize { nu, nw, .. } = size;
        let row = |i: usize, j: usize| &field[(i * nw + j % nw) * size.row()..][..size.row()];
        for (index, line) in values[..form.entries()].chunks_mut(form.len(Axis::V)).enumerate() {
            let (i, j) = (index / nw, index % nw);
            let (i, j) = if i < nu { (i, j) } else { (2 * nu - 1 - i, j + nw / 2) };
            let (near, far) = line.split_at_mut(size.row());
            near.copy_from_slice(row(i, j));
            far.iter_mut().zip(row(nu - 1 - i, j + nw / 2).iter().rev()).for_each(|(new, old)| *new = *old);
        }
        Self { form, values, lines: Axis::ALL.map(|axis| Cardinals::new(topology, size, axis)) }
    }

    /// In the order u, w, v.
    pub fn entries(&self) -> &[f64] {
        &self.values[..self.form.entries()]
    }

    /// Replaces the values at v = ±1 by those of the polynomial through the other nodes. That completes
    /// a quotient which is 0/0 there.
    pub fn extrapolate_ends(&mut self) {
        let (n, entries, v) =
            (self.form.line(Axis::V), self.form.entries(), &self.lines[Axis::V as usize].nodes);
        let sign = |k: usize| if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        for line in self.values[..entries].chunks_mut(n + 1) {
            // Σ″(−1)ᵏ f_k vanishes below the degree n, and Σ″(−1)ᵏ v_k f_k below n − 1.
            let moment = |slope: f64| (1..n).map(|k| sign(k) * line[k] * (1.0 + slope * v[k])).sum::<f64>();
            (line[0], line[n]) = (-moment(1.0), -sign(n) * moment(-1.0));
        }
    }

    /// With a Chebyshev series in each row, and the spectrum of these.
    pub fn into_series(mut self) -> (Self, Envelope) {
        let len = self.form.len(Axis::V);
        let envelope = Envelope::of_rows(self.entries(), len);
        let series = series_of(self.entries(), len, envelope.cut(f64::EPSILON).0);
        self.values[..series.len()].copy_from_slice(&series);
        self.form.bases[Axis::V as usize] = Basis::Series;
        (self, envelope)
    }

    /// In the form [`Form::refined`].
    pub fn refined(&self) -> Self {
        let (mut form, mut latest) = (self.form, None::<Buffer<f64>>);
        // Rows are the dearest lines to gather, so they come while the table is small.
        for axis in [Axis::V, Axis::W, Axis::U] {
            let old = form;
            form.bases[axis as usize] = self.form.refined().basis(axis);
            if form != old {
                let source = &latest.as_ref().unwrap_or(&self.values)[..old.entries()];
                latest = Some(refine(source, old, form, axis));
            }
        }
        let values = latest.unwrap_or_else(|| Buffer::mapped(&self.values, |value| value));
        Self { form, values, lines: self.lines.clone() }
    }
}

/// Twice the points along one axis, with each mode divided by the kernel's transform.
fn refine(source: &[f64], old: Form, new: Form, axis: Axis) -> Buffer<f64> {
    let (n, lens) = (old.line(axis), [old.len(axis), new.len(axis)]);
    // A Chebyshev line is half of an even Fourier line.
    let period = if axis == Axis::V { 2 * n } else { n };
    let gains: Vec<f64> = (0..lens[0]).map(|k| 1.0 / kernel_transform(k.min(period - k), period)).collect();
    let deconvolve = |batch: &mut Batch<f64>| {
        for (entry, gain) in batch.iter_mut().zip(&gains) {
            bytemuck::cast_slice_mut::<_, f64>(entry).iter_mut().for_each(|value| *value *= gain);
        }
    };
    let fine_nodes = (0..lens[1]).map(|entry| (entry + 2 * period - WIDTH / 2) % (2 * period));
    let fine_nodes: Vec<usize> =
        fine_nodes.map(|node| if axis == Axis::V { node.min(2 * period - node) } else { node }).collect();
    let entries = |fine: &[Entry<f64>]| fine_nodes.iter().map(|&node| fine[node]).collect::<Batch<f64>>();
    let mut values = padded(new.entries());
    let targets = &mut [&mut values[..new.entries()]];
    if axis == Axis::V {
        let mut lines = Lines::new(move || [n, 2 * n].map(Chebyshev::<f64>::new));
        lines.along_rows(source, lens, targets, &|[coarse, fine], batch, emit| {
            coarse.analyse(batch, n);
            deconvolve(batch);
            emit(0, &entries(fine.values(&batch[..=n])));
        });
    } else {
        let mut lines = Lines::new(move || [n, 2 * n].map(Fourier::<f64>::new));
        let stride = old.len(Axis::V) * if axis == Axis::U { old.len(Axis::W) } else { 1 };
        lines.along_columns(source, lens, stride, targets, &|[coarse, fine], batch, emit| {
            coarse.analyse(batch);
            deconvolve(batch);
            emit(0, &entries(fine.values(&batch[..n], n)));
        });
    }
    values
}
