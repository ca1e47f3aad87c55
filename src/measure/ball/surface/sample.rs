//! Interpolates a slice at the points of a surface.
//!
//! Each rank sums over its own rows, and its threads share the meridians. A point on a meridian of
//! the grid needs only that one and its opposite.

use super::chart::{Surface, Vector};
use super::weighted::{FIELDS, Part, Weighted};
use crate::atlas::tensor::Symmetric;
use crate::atlas::vector::{difference, length};
use crate::atlas::{Ball, Map};
use crate::physics::WEYL_POWER;
use crate::real::threads::shared;
use crate::spectral::{Cardinals, GridSize, Topology};
use nalgebra::{DMatrix, DMatrixView, Dyn};
use std::f64::consts::PI;
use std::ops::Range;

/// An angle this near a node is on it, but for rounding.
const ON_NODE: f64 = 2e-14;

pub struct Sample {
    pub factor: f64,
    pub gradient: Vector,
    pub extrinsic: Symmetric<f64>,
}

/// The weights of the nodes along θ or φ.
enum Weights {
    One(usize),
    All(Vec<f64>),
}

impl Weights {
    fn of(&self, node: usize) -> f64 {
        match self {
            Self::One(only) if node == *only => 1.0,
            Self::One(_) => 0.0,
            Self::All(weights) => weights[node],
        }
    }
}

/// One point's weights in a shell, or in one half of the diameters of a core.
struct Stencil {
    point: usize,
    /// Down a meridian, and up its opposite.
    polar: Weights,
    radial: Vec<f64>,
    around: Weights,
}

/// This rank's part of a patch, in a form that threads can share.
struct Rows<'s> {
    size: GridSize,
    own: Range<usize>,
    is_core: bool,
    fields: Vec<Option<&'s [f64]>>,
    lines: &'s [Cardinals<f64>; 3],
}

/// Four sums at once, so that none waits for the last.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (mut sums, whole) = ([0.0; 4], a.len() / 4 * 4);
    for (a, b) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1], sums[2] + a[2] * b[2], sums[3] + a[3] * b[3]];
    }
    (whole..a.len()).fold(sums.iter().sum(), |sum, n| sum + a[n] * b[n])
}

impl<'s> Rows<'s> {
    fn new(Part { grid, fields, lines }: &'s Part) -> Self {
        Self {
            size: grid.size,
            own: grid.own.clone(),
            is_core: grid.topology == Topology::Core,
            fields: fields.iter().map(|field| field.as_deref()).collect(),
            lines,
        }
    }

    /// Of the point at (θ, v, φ), which may be known to lie on a `meridian`.
    fn stencils(&self, point: usize, [theta, v, phi]: Vector, meridian: Option<usize>) -> Vec<Stencil> {
        let GridSize { nu, nw, .. } = self.size;
        // Past its interval a series soon magnifies its errors.
        let [along_u, along_v, along_w] = self.lines;
        let reach = 1.0 + 20.0 / (along_v.nodes.len() as f64).powi(2);
        let mut radial = along_v.weights(v.clamp(-reach, reach));
        let stencil = |theta: f64, turns: usize, radial: Vec<f64>| {
            let place = theta / PI * nu as f64 - 0.5;
            let is_on_ring = (place - place.round()).abs() * PI < ON_NODE * nu as f64;
            let polar = if is_on_ring {
                Weights::One(place.round() as usize)
            } else {
                Weights::All(along_u.weights(theta))
            };
            let around = match meridian {
                Some(j) => Weights::One((j + turns * nw / 2) % nw),
                None => Weights::All(along_w.weights(phi + turns as f64 * PI)),
            };
            Stencil { point, polar, radial, around }
        };
        let far: Vec<f64> = radial.drain(self.size.row()..).rev().collect();
        let antipode = self.is_core.then(|| stencil(PI - theta, 1, far));
        [stencil(theta, 0, radial)].into_iter().chain(antipode).collect()
    }

    /// What the own rows of meridian `j` add to the fields at each point.
    fn on_meridian(&self, j: usize, stencils: &[Stencil]) -> Vec<(usize, [f64; FIELDS])> {
        let (GridSize { nu, nw, .. }, row) = (self.size, self.size.row());
        let (mut sums, mut dense, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for stencil in stencils {
            let (down, up) = (stencil.around.of(j), stencil.around.of((j + nw / 2) % nw));
            match &stencil.polar {
                Weights::One(i) if down != 0.0 && self.own.contains(i) => {
                    let start = ((i - self.own.start) * nw + j) * row;
                    let along = |field: &[f64]| down * dot(&field[start..start + row], &stencil.radial);
                    sums.push((stencil.point, std::array::from_fn(|n| self.fields[n].map_or(0.0, along))));
                }
                Weights::All(polar) if down != 0.0 || up != 0.0 => {
                    weights.extend(self.own.clone().map(|i| down * polar[i] + up * polar[2 * nu - 1 - i]));
                    dense.push(stencil);
                }
                _ => {}
            }
        }
        if weights.is_empty() {
            return sums;
        }
        let (weights, first) = (DMatrix::from_vec(self.own.len(), dense.len(), weights), sums.len());
        sums.extend(dense.iter().map(|stencil| (stencil.point, [0.0; FIELDS])));
        let mut rays = DMatrix::zeros(row, dense.len());
        for (n, field) in self.fields.iter().enumerate().filter_map(|(n, field)| Some((n, (*field)?))) {
            let plane: DMatrixView<'_, f64, Dyn, Dyn> =
                DMatrixView::from_slice_with_strides(&field[j * row..], row, self.own.len(), 1, nw * row);
            rays.gemm(1.0, &plane, &weights, 0.0);
            for ((sum, ray), stencil) in sums[first..].iter_mut().zip(rays.as_slice().chunks(row)).zip(&dense)
            {
                sum.1[n] = dot(ray, &stencil.radial);
            }
        }
        sums
    }
}

impl Weighted {
    /// Collective. `offsets` are the points of one or more surfaces with the chart and the angles of
    /// `surface`, and `holders` the patch of each point of one. An aligned chart needs the slice's nw.
    pub fn sample(
        &self,
        ball: &Ball,
        surface: &Surface,
        offsets: &[Vector],
        holders: &[usize],
    ) -> Vec<Sample> {
        let (mut sums, mut scales) = (vec![[0.0; FIELDS]; offsets.len()], vec![[1.0; 2]; offsets.len()]);
        for (patch, (part, subdomain)) in self.parts.iter().zip(&ball.patches).enumerate() {
            let held: Vec<usize> =
                (0..offsets.len()).filter(|point| holders[point % holders.len()] == patch).collect();
            if held.is_empty() {
                continue;
            }
            let map =
                Map { pole: difference(subdomain.map.pole, surface.chart.pole), ..subdomain.map.clone() };
            let (rows, is_aligned) = (Rows::new(part), surface.chart.is_aligned && self.has_one_axis);
            let stencils = |n: usize| {
                let point = held[n];
                let [theta, radius, phi] = map.polar(offsets[point]);
                let meridian = is_aligned.then_some(point % surface.angles.nw);
                (rows.stencils(point, [theta, map.height(radius), phi], meridian), radius)
            };
            let (stencils, radii): (Vec<_>, Vec<f64>) = shared(held.len(), 40, stencils).into_iter().unzip();
            let stencils: Vec<Stencil> = stencils.into_iter().flatten().collect();
            let cost = stencils.len() * rows.size.row() * 4 / rows.size.nw;
            let meridians = shared(rows.size.nw, cost, |j| rows.on_meridian(j, &stencils));
            for (point, values) in meridians.into_iter().flatten() {
                sums[point].iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
            }
            if rows.is_core {
                continue;
            }
            for (&point, radius) in held.iter().zip(radii) {
                let distance = length(difference(offsets[point], map.pole.map(|x| x.hi)));
                scales[point] = [1.0 / radius, ((1.0 + radius / self.near) / distance).powi(WEYL_POWER)];
            }
        }
        self.parts[0].grid.comm.all_sum_each(sums.as_flattened_mut());
        let sample = |(values, scales): ([f64; FIELDS], [f64; 2])| Sample {
            factor: values[0],
            gradient: [1, 2, 3].map(|n| values[n] * scales[0]),
            extrinsic: Symmetric(std::array::from_fn(|n| values[4 + n] * scales[1])),
        };
        sums.into_iter().zip(scales).map(sample).collect()
    }
}
