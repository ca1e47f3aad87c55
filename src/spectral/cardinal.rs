//! Interpolation along one whole line of a grid, by the barycentric formula
//!
//! ```text
//! f(x) = Σ w_j f_j / Σ w_j        w_j = (−1)ʲ/d_j
//! ```
//!
//! On a Chebyshev line d_j = x − x_j, doubled at the ends. On a periodic line it is the tangent of
//! (x − x_j)/2 for an even number of nodes, and the sine for an odd one.

use super::size::{Axis, GridSize};
use super::topology::Topology;
use crate::real::elementary::sin_cos;
use crate::real::{Dd, Real};
use std::f64::consts::{PI, TAU};

/// The cardinal functions of a line.
#[derive(Clone)]
pub struct Cardinals<T = Dd> {
    pub nodes: Vec<T>,
    /// The sine and cosine of half of each node, if the line is periodic.
    half_angles: Option<Vec<(T, T)>>,
}

impl<T: Real> Cardinals<T> {
    pub fn new(topology: Topology, size: GridSize, axis: Axis) -> Self {
        let count = topology.len(size, axis);
        let nodes: Vec<T> = (0..count).map(|index| T::narrow(topology.node(size, axis, index))).collect();
        let halves = || nodes.iter().map(|&node| sin_cos(node.scaled(0.5))).collect();
        Self { half_angles: (axis != Axis::V).then(halves), nodes }
    }

    /// x, and the middles of the two gaps between nodes that are nearest to it.
    pub fn around(&self, x: f64) -> [T; 3] {
        let (count, first) = (self.nodes.len() as f64, self.nodes[0].lead());
        let middle = |side: f64| match self.half_angles {
            Some(_) => first + (((x - first) * count / TAU).round() + side) * TAU / count,
            None => {
                (((x.clamp(-1.0, 1.0).acos() * (count - 1.0) / PI).round() + side) * PI / (count - 1.0)).cos()
            }
        };
        [x, middle(-0.5), middle(0.5)].map(T::of)
    }

    /// What the value at each node counts for at x.
    pub fn weights(&self, x: T) -> Vec<T> {
        let mut weights = vec![T::default(); self.nodes.len()];
        self.fill(x, &mut weights);
        weights
    }

    /// The same, into a slice with an entry for each node.
    pub fn fill(&self, x: T, weights: &mut [T]) {
        let (count, one) = (self.nodes.len(), T::of(1.0));
        if count == 1 {
            return weights.fill(one);
        }
        let (sin, cos) = if self.half_angles.is_some() { sin_cos(x.scaled(0.5)) } else { Default::default() };
        // Hundreds of rounded additions would cost a digit.
        let mut total = Dd::default();
        for j in 0..count {
            let (numerator, denominator) = match self.half_angles.as_ref().map(|angles| angles[j]) {
                Some((s, c)) if count.is_multiple_of(2) => (cos * c + sin * s, sin * c - cos * s),
                Some((s, c)) => (one, sin * c - cos * s),
                None if j == 0 || j + 1 == count => (T::of(0.5), x - self.nodes[j]),
                None => (one, x - self.nodes[j]),
            };
            if denominator.lead().abs() <= T::EPSILON / 4.0 {
                weights.fill(T::default());
                weights[j] = one;
                return;
            }
            weights[j] = if j % 2 == 0 { numerator } else { -numerator } / denominator;
            total = total + weights[j].widen();
        }
        weights.iter_mut().for_each(|weight| *weight = *weight / T::narrow(total));
    }
}
