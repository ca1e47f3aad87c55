//! Finds an axis about which the data are symmetric, so that the grid may begin small.
//!
//! It only chooses the first grid. The error estimate judges every direction, whatever is found here.

use super::free_data::FreeData;
use crate::atlas::vector::{difference, length};
use crate::atlas::{Ball, Map};
use crate::expr::Graph;
use crate::geometry::Symmetric;
use crate::physics::holes::bowen_york_seed;
use crate::real::{Dd, max_abs};

/// Points on each circle about the axis.
const AROUND: usize = 7;
const CIRCLES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symmetry {
    None,
    Axial,
    Spherical,
}

impl FreeData {
    /// Whether h and the seed, on chords that turn with φ, are the same at every φ.
    fn is_axial(&self, map: &Map) -> bool {
        let place = |n: usize| {
            let [u, v] = [0.7548776662, 0.5698402910].map(|step| ((n / AROUND + 1) as f64 * step).fract());
            [
                0.05 + 3.0 * u,
                0.01 + if map.inner() > 0.0 { 1.9 * v - 0.95 } else { 0.95 * v },
                0.9 * (n % AROUND) as f64,
            ]
        };
        let points: Vec<[f64; 3]> = (0..CIRCLES * AROUND).map(|n| map.point(place(n))).collect();
        let graph = Graph::default();
        let [h, seed] = self.tensors(&graph);
        let flat = Symmetric::from_fn(|a, b| graph.number(f64::from(a == b)));
        // The motion of a thin sandwich's holes is as symmetric as Bowen and York's terms for it.
        let motions = self.holes.iter().map(|hole| {
            bowen_york_seed(hole.offset(&graph), Dd::default(), hole.input.velocity, hole.rotation())
        });
        let scalars = self.sources(&graph).map(|scalar| flat * scalar);
        [h, seed].into_iter().chain(motions).chain(scalars).all(|tensor| {
            let components = Self::at_points(&tensor.0, &points);
            let on_chord = |n: usize| {
                let [u, v, w] = place(n);
                let [x, y, z] = difference(map.point([u + 0.3, v + 0.04, w + 0.5]), points[n]);
                let terms: Vec<f64> = [x * x, 2.0 * x * y, 2.0 * x * z, y * y, 2.0 * y * z, z * z]
                    .iter()
                    .zip(&components)
                    .map(|(xx, t)| xx * t[n])
                    .collect();
                (terms.iter().sum::<f64>(), max_abs(&terms))
            };
            (0..points.len()).all(|n| {
                let [(value, size), (first, other)] = [n, n - n % AROUND].map(on_chord);
                (value - first).abs() <= 1e-9 * (size + other)
            })
        })
    }

    /// Turns a concentric ball onto an axis of symmetry, if the data have one that is easy to guess.
    pub fn align(&mut self) -> Symmetry {
        let is_axial = |ball: &Ball| ball.patches.iter().all(|subdomain| self.is_axial(&subdomain.map));
        if !self.ball.is_concentric() {
            return if is_axial(&self.ball) { Symmetry::Axial } else { Symmetry::None };
        }
        let coordinates = [2, 0, 1].map(|axis| [0, 1, 2].map(|a| Dd::new(f64::from(a == axis))));
        let own = self
            .holes
            .iter()
            .flat_map(|hole| [hole.spin(), hole.momentum(), hole.rotation(), hole.input.velocity])
            .filter(|&axis| length(axis).hi > 0.0);
        let found = coordinates.into_iter().chain(own).map(|axis| self.ball.turned(axis)).find(is_axial);
        let Some(ball) = found else { return Symmetry::None };
        let is_spherical =
            is_axial(&ball.turned([0.3, -0.5, 0.8].map(Dd::new))) && is_axial(&ball.turned(coordinates[0]));
        self.ball = ball;
        if is_spherical { Symmetry::Spherical } else { Symmetry::Axial }
    }
}
