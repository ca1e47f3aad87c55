//! Ω, its gradient and A in float64, at the points of any surface.

use super::Surface;
use super::embedding::{Vector, form, matrix};
use crate::atlas::vector::{difference, length};
use crate::einstein::WEYL_POWER;
use crate::einstein::{Field, Fields};
use crate::grid::{Grid, resample};
use crate::real::{Buffer, Real};
use crate::shapes::ball::geometry::FreeData;
use crate::spectral::barycentric::{chebyshev_weights, circle_weights};
use crate::spectral::{Axis, FULL_BAND, GridSize};

const FIELDS: usize = 10;

/// The shells of a ball with holes.
#[derive(Default)]
pub struct Slice(Vec<(Grid, Vec<Field<f64>>)>);

pub struct Sample {
    pub factor: f64,
    pub gradient: Vector,
    extrinsic: [Vector; 3],
}

impl Sample {
    /// A(x, y).
    pub fn extrinsic(&self, x: Vector, y: Vector) -> f64 {
        form(&self.extrinsic, x, y)
    }
}

impl Slice {
    /// Takes in the next patch.
    pub fn push<T: Real>(&mut self, grid: &Grid, fields: &Fields<T>) {
        let kept = [&fields.conformal_factor].into_iter().chain(&fields.gradient).chain(&fields.extrinsic);
        let rounded = kept.map(|field| field.as_ref().map(|field| Buffer::mapped(field, T::lead)));
        self.0.push((grid.clone(), rounded.collect()));
    }

    /// Collective: on grids no larger than `most`.
    pub fn coarsened(&self, most: GridSize) -> Self {
        let coarsen = |(grid, fields): &(Grid, Vec<Field<f64>>)| {
            let size =
                GridSize::from_array(Axis::ALL.map(|axis| grid.size.along(axis).min(most.along(axis))));
            let coarse =
                fields.iter().map(|field| field.as_ref().map(|field| resample(field, grid, size, FULL_BAND)));
            (grid.resized(size), coarse.collect())
        };
        Self(self.0.iter().map(coarsen).collect())
    }

    pub fn grid(&self, patch: usize) -> &Grid {
        &self.0[patch].0
    }

    /// Collective. The surface must have the meridians of the patches.
    pub fn on(&self, data: &FreeData, surface: &Surface) -> Vec<Sample> {
        let (ball, own) = (&data.ball, &data.ball.patches[surface.patch].map);
        let nodes = |grid: &Grid| {
            let angles = super::Angles { nu: grid.size.nu, nw: grid.size.nw };
            let circle: Vec<(f64, f64)> = (0..2 * angles.nu).map(|i| angles.theta(i).sin_cos()).collect();
            (angles, circle, grid.nodes::<f64>(Axis::V))
        };
        let nodes: Vec<_> = self.0.iter().map(|(grid, _)| nodes(grid)).collect();
        let (mut sums, mut scales) = (vec![[0.0; FIELDS]; surface.heights.len()], Vec::new());
        for (point, sums) in sums.iter_mut().enumerate() {
            let (polar, position) = (surface.polar(point), own.at_radius(surface.polar(point)));
            let is_own = (own.inner()..=own.outer.hi).contains(&polar[1]);
            let patch = if is_own { surface.patch } else { ball.holder(position, None) };
            let (map, (grid, fields)) = (&ball.patches[patch].map, &self.0[patch]);
            let ([theta, radius, _], (angles, circle, heights)) =
                (if patch == surface.patch { polar } else { map.polar(position) }, &nodes[patch]);
            scales.push(length(difference(position, map.pole.map(|x| x.hi))).powi(-WEYL_POWER));

            let radial = chebyshev_weights(heights, map.height(radius));
            let rows =
                circle_weights(circle, theta.sin_cos()).into_iter().enumerate().filter_map(|(i, weight)| {
                    let row = angles.on_circle(i, point % angles.nw);
                    let start = || (row - grid.own.start * angles.nw) * radial.len();
                    (weight != 0.0 && grid.own.contains(&(row / angles.nw))).then(|| (start(), weight))
                });
            let rows: Vec<(usize, f64)> = rows.collect();
            for (sum, field) in sums.iter_mut().zip(fields) {
                let (Some(field), mut ray) = (field, vec![0.0; radial.len()]) else { continue };
                for &(start, weight) in &rows {
                    ray.iter_mut().zip(&field[start..]).for_each(|(sum, value)| *sum += weight * value);
                }
                *sum = ray.iter().zip(&radial).map(|(a, b)| a * b).sum();
            }
        }
        data.team.all_sum_each(sums.as_flattened_mut());
        let sample = |(values, scale): ([f64; FIELDS], f64)| Sample {
            factor: values[0],
            gradient: [values[1], values[2], values[3]],
            extrinsic: matrix(|n| values[4 + n] * scale),
        };
        sums.into_iter().zip(scales).map(sample).collect()
    }
}
