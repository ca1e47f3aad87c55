//! A smooth filling of a hole, for evolution codes that do not excise.
//!
//! What is bounded on a trumpet is [reflected](super::reflection) into the hole: h, log(χ/s²) with
//! s = d/a, Ω³A and the physical lapse. Towards the centre each fades into its mean over all rays.
//! φ, A, α, ∇Ω and Γ̃ follow from these. Any other stored field is reflected and faded as it is.
//!
//! A puncture keeps its singular terms in ψ and A, and only the smooth rest of each is reflected.

use super::columns::{Columns, Input};
use super::continuation::Continuation;
use super::evolution::connection;
use super::jet::Jet;
use super::local::Local;
use super::reflection::{Mirror, NEAREST, Ray, SAMPLES, reflected};
use super::result::ResultFile;
use super::zone::Zone;
use crate::atlas::Ball;
use crate::atlas::puncture::bowen_york;
use crate::atlas::tensor::Symmetric;
use crate::atlas::vector::{difference, dot, length};
use crate::error::Result;
use crate::real::Dd;
use crate::schema::field::Field;
use crate::schema::field::Quantity::*;
use crate::spectral::polar_weight;
use std::f64::consts::PI;
use std::sync::PoisonError;

/// The core, in which χ levels off and Ã fades, is the whole hole if χ on the sphere is above this.
/// For a smaller χ, as on a trumpet, it shrinks in proportion.
const TRUMPET_CHI: f64 = 0.025;
/// χ at the centre, over χ at the edge of the core. Above 1/5, χ would dip on its way there.
const CENTRAL_CHI: f64 = 1.0 / 16.0;
/// The means are taken over so many latitudes, and twice as many longitudes.
const LATITUDES: usize = 12;
/// The samples of so many filled points are held at once, if not of a fifth of a larger block.
const LEAST_CHUNK: usize = 4096;

/// Directions and their weights in a mean.
fn directions() -> impl Iterator<Item = ([f64; 3], f64)> {
    let angle = |n: usize| PI * (n as f64 + 0.5) / LATITUDES as f64;
    (0..2 * LATITUDES * LATITUDES).map(move |n| {
        let (theta, phi) = (angle(n % LATITUDES), angle(n / LATITUDES));
        let weight = polar_weight(theta, LATITUDES) / (2 * LATITUDES) as f64;
        ([theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos()], weight)
    })
}

/// Each eigenvalue 1 + x of a metric, relative to the metric on the sphere, becomes 1 + x + x⁶:
/// the same to fifth order, and above 0.41.
fn positive_definite<const N: usize>(value: [Jet<N>; 6], edge: [Jet<N>; 6]) -> [Jet<N>; 6] {
    let (change, inverse) = (Symmetric(value) - Symmetric(edge), Symmetric(edge).inverse());
    let cube = change.squared_in(inverse.squared_in(change));
    (Symmetric(value) + cube.squared_in(inverse)).0
}

/// Turns a lapse back before it gets below 0, or below twice a negative value on the sphere. It changes
/// nothing until the lapse has gone half of that way. One that is 0 on the sphere is mirrored.
fn kept_up<const N: usize>(lapse: Jet<N>, edge: Jet<N>) -> Jet<N> {
    let room = if edge.value() < 0.0 { -edge } else { edge };
    let floor = edge - room;
    let height = lapse - floor;
    if height.value() >= 0.5 * room.value() {
        return lapse;
    }
    let rounding =
        if height.value() > 0.0 { -(height * 2.0 / room).step() + 1.0 } else { Jet::constant(1.0) };
    floor + (height.powi(2) + (room * 0.25).powi(2) * rounding).sqrt()
}

/// Whether a field is filled by the derivatives of others.
fn is_slope(field: Field) -> bool {
    matches!(field.quantity, Gradient | Z4cGamma)
}

/// The fields from which `wanted` are filled: h and φ first, and a trace-free tensor whole.
fn carriers(wanted: &[Field]) -> Vec<Field> {
    let mut fields: Vec<Field> = Metric.components().chain([Unknown.into()]).collect();
    for field in wanted.iter().filter(|field| !is_slope(**field)) {
        for other in
            field.quantity.components().filter(|other| other == field || field.quantity.is_trace_free())
        {
            if !fields.contains(&other) {
                fields.push(other);
            }
        }
    }
    fields
}

/// The index of φ among the [`carriers`].
const PHI: usize = 6;

struct Filling<'a> {
    result: &'a ResultFile,
    hole: usize,
    mirror: Mirror,
    /// From [`carriers`].
    fields: Vec<Field>,
}

impl Filling<'_> {
    fn offset(&self, point: [f64; 3]) -> [f64; 3] {
        difference(point.map(Dd::new), self.mirror.sphere.center).map(|x| x.hi)
    }

    /// The singular terms of ψ and A, if the hole is a puncture. The centre itself takes those of a point beside it.
    fn singular<const N: usize>(&self, offset: [f64; 3]) -> Option<(Jet<N>, Symmetric<Jet<N>>)> {
        let puncture = self.result.ball()?.punctures.iter().find(|puncture| puncture.hole == self.hole)?;
        let nearest = NEAREST * self.mirror.sphere.radius.hi;
        let offset =
            Jet::coordinates(if length(offset) < 0.5 * nearest { [nearest, 0.0, 0.0] } else { offset });
        let inverse = dot(offset, offset).powf(-0.5);
        let a = bowen_york((offset, inverse), Dd::default(), [puncture.momentum, puncture.spin], |x| {
            Jet::constant(x.hi)
        });
        Some((inverse * (0.5 * puncture.charge), a))
    }

    /// What is reflected in place of a stored field.
    fn carried<const N: usize>(&self, local: &Local<'_, N>, field: Field) -> Jet<N> {
        let phi = local.get(Unknown);
        if let (Unknown | A, Some((psi, a))) = (field.quantity, self.singular::<N>(self.offset(local.point)))
        {
            let rest = || phi / local.field(Boundary.into()).sqrt() - psi;
            return if field.quantity == A { local.get(field) - a.0[field.component] } else { rest() };
        }
        match field.quantity {
            Unknown => {
                let volume = local.tensor(Metric).determinant().cbrt();
                -((phi.powi(2) * local.steepness()).powi(2)
                    * volume
                    * (local.excess(&self.mirror.sphere) + 1.0))
                    .ln()
            }
            A => local.get(field) / phi.powi(6),
            Alpha => local.get(field) * phi.powi(2),
            _ => local.get(field),
        }
    }

    /// Passes on the index of each offset from the centre, its s, and what is reflected there.
    fn reflect<const N: usize>(
        &self,
        order: usize,
        offsets: &[[f64; 3]],
        mut take: impl FnMut(usize, Jet<N>, Vec<Jet<N>>),
    ) -> Result<()> {
        let places =
            |offset: &[f64; 3]| self.mirror.ray::<1>(*offset).samples.map(|place| place.map(Jet::value));
        let points: Vec<[f64; 3]> = offsets.iter().flat_map(places).collect();
        let inputs: Vec<Input> = self.fields.iter().map(|&field| Input { field, order }).collect();
        let columns = self.result.interpolated(&inputs, &points, &mut Continuation::default())?;
        for (index, &offset) in offsets.iter().enumerate() {
            let Ray { reach, samples } = self.mirror.ray::<N>(offset);
            let sample = |field: Field, j: usize| {
                let n = SAMPLES * index + j;
                let stored = |field: Field| columns.jet::<N>(field, n);
                let local = Local::new(&self.result.setting, points[n], &stored);
                self.carried(&local, field).at_moving(samples[j])
            };
            let mut values: Vec<Jet<N>> = self
                .fields
                .iter()
                .map(|&field| reflected(std::array::from_fn(|j| sample(field, j))))
                .collect();
            let edge = std::array::from_fn(|c| sample(Metric.component(c), 0));
            let metric = positive_definite(std::array::from_fn(|c| values[c]), edge);
            values[..PHI].copy_from_slice(&metric);
            if let Some(n) = self.fields.iter().position(|field| field.quantity == Alpha) {
                values[n] = kept_up(values[n], sample(self.fields[n], 0));
            }
            take(index, reach, values);
        }
        Ok(())
    }

    /// The mean over all rays of what is reflected to the centre.
    fn means(&self) -> Result<Vec<f64>> {
        let kept = || self.result.central_values.lock().unwrap_or_else(PoisonError::into_inner);
        let known: Option<Vec<f64>> =
            self.fields.iter().map(|&field| kept().get(&(self.hole, field)).copied()).collect();
        if let Some(means) = known {
            return Ok(means);
        }
        let nearest = NEAREST * self.mirror.sphere.radius.hi;
        let (offsets, weights): (Vec<_>, Vec<_>) =
            directions().map(|(n, weight)| (n.map(|x| x * nearest), weight)).unzip();
        let mut rays = Vec::new();
        self.reflect::<1>(0, &offsets, |_, _, values| rays.push(values))?;
        // Differences from the first ray keep a constant exactly.
        let mean = |n: usize| {
            let changes =
                rays.iter().zip(&weights).map(|(ray, weight)| weight * (ray[n] - rays[0][n]).value());
            rays[0][n].value() + changes.sum::<f64>()
        };
        Ok(self
            .fields
            .iter()
            .enumerate()
            .map(|(n, &field)| *kept().entry((self.hole, field)).or_insert(mean(n)))
            .collect())
    }

    /// Turns what was reflected to a point at s = `reach` into the stored fields there.
    fn complete<const N: usize>(&self, point: [f64; 3], reach: Jet<N>, means: &[f64], values: &mut [Jet<N>]) {
        let place = Local::new(&self.result.setting, point, &|_| Jet::constant(1.0));
        if let Some((psi, a)) = self.singular::<N>(self.offset(point)) {
            for ((value, field), &mean) in values.iter_mut().zip(&self.fields).zip(means) {
                *value = (*value + -mean) * reach.step() + mean;
                if field.quantity == A {
                    *value = *value + a.0[field.component];
                }
            }
            values[PHI] = (values[PHI] + psi) * place.field(Boundary.into()).sqrt();
            return;
        }
        let chi_on_sphere = means[PHI].exp();
        let core = (chi_on_sphere / TRUMPET_CHI).min(1.0);
        let (in_hole, in_core) = (reach.step(), (reach / core).step());
        for ((value, field), &mean) in values.iter_mut().zip(&self.fields).zip(means) {
            let (weight, central) = match field.quantity {
                Unknown => (in_core, mean),
                A => (in_core, 0.0),
                Alpha => (in_hole, mean.max(0.0)),
                _ => (in_hole, mean),
            };
            *value = (*value + -central) * weight + central;
        }
        // From the coordinates, as the third derivatives of s cancel in s² only to rounding.
        let square = place.excess(&self.mirror.sphere).with_value(reach.value().powi(2));
        let metric = Symmetric(std::array::from_fn(|c| values[c]));
        let chi = values[PHI].exp() * square
            + (-square + 1.0).powi(5) * (CENTRAL_CHI * chi_on_sphere * core * core);
        let phi = (chi * metric.determinant().cbrt() * place.steepness().powi(2)).powf(-0.25);
        values[PHI] = phi;
        for (n, field) in self.fields.iter().enumerate() {
            if field.quantity.is_trace_free() && field.component == 0 {
                let weight = if field.quantity == A { phi.powi(6) } else { Jet::constant(1.0) };
                let tensor = Symmetric(std::array::from_fn(|c| values[n + c] * weight));
                values[n..n + 6].copy_from_slice(&tensor.trace_free(metric).0);
            } else if field.quantity == Alpha {
                values[n] = values[n] / phi.powi(2);
            }
        }
    }

    /// Writes the `wanted` fields at the points with these indices, from jets of one order.
    fn write<const N: usize>(
        &self,
        (order, wanted): (usize, &[Field]),
        (points, indices): (&[[f64; 3]], &[usize]),
        columns: &mut Columns,
    ) -> Result<()> {
        let offset = |&index: &usize| self.offset(points[index]);
        let (offsets, means): (Vec<_>, _) = (indices.iter().map(offset).collect(), self.means()?);
        self.reflect::<N>(order, &offsets, |n, reach, mut values| {
            self.complete(points[indices[n]], reach, &means, &mut values);
            let stored =
                |field: Field| values[self.fields.iter().take_while(|&&other| other != field).count()];
            let local = Local::new(&self.result.setting, points[indices[n]], &stored);
            for &field in wanted {
                let jet = match field.quantity {
                    Gradient => local.field(Omega.into()).slope(field.component),
                    Z4cGamma => connection(local.tensor(Metric))[field.component],
                    _ => stored(field),
                };
                columns
                    .parts(field)
                    .iter_mut()
                    .zip(jet.0)
                    .for_each(|(column, part)| column[indices[n]] = part);
            }
        })
    }
}

impl ResultFile {
    /// Writes `inputs` at those of the points that lie in holes.
    pub(super) fn fill(
        &self,
        ball: &Ball,
        inputs: &[Input],
        points: &[[f64; 3]],
        columns: &mut Columns,
    ) -> Result<()> {
        for hole in 0..ball.holes.len() {
            let inside: Vec<usize> =
                (0..points.len()).filter(|&n| self.zone(points[n]) == Zone::Hole(hole)).collect();
            for indices in inside.chunks(LEAST_CHUNK.max(points.len() / SAMPLES)) {
                for order in 0..=3 {
                    let takes = |input: &&Input| input.order + usize::from(is_slope(input.field)) == order;
                    let wanted: Vec<Field> = inputs.iter().filter(takes).map(|input| input.field).collect();
                    let filling = Filling {
                        result: self,
                        hole,
                        mirror: Mirror::new(ball, hole),
                        fields: carriers(&wanted),
                    };
                    let write = [
                        Filling::write::<1>,
                        Filling::write::<4>,
                        Filling::write::<10>,
                        Filling::write::<20>,
                    ][order];
                    if !wanted.is_empty() {
                        write(&filling, (order, &wanted), (points, indices), columns)?;
                    }
                }
            }
        }
        Ok(())
    }
}
