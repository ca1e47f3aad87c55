//! Interpolation along one whole line of a grid in double-double, by the barycentric formulas.

use super::size::{Axis, GridSize};
use super::topology::Topology;
use crate::real::Dd;
use crate::real::elementary::sin_cos;
use std::f64::consts::{PI, TAU};

pub struct Cardinals {
    pub nodes: Vec<Dd>,
    /// The sine and cosine of half of each node, if the line is periodic.
    half_angles: Option<Vec<(Dd, Dd)>>,
}

impl Cardinals {
    pub fn new(topology: Topology, size: GridSize, axis: Axis) -> Self {
        let count = topology.line(size, axis) + usize::from(axis == Axis::V);
        let nodes: Vec<Dd> = (0..count).map(|index| topology.node(size, axis, index)).collect();
        let halves = || nodes.iter().map(|&node| sin_cos(node * Dd::new(0.5))).collect();
        Self { half_angles: (axis != Axis::V).then(halves), nodes }
    }

    /// x, and the middles of the two gaps between nodes that are nearest to it.
    pub fn around(&self, x: f64) -> [Dd; 3] {
        let (count, first) = (self.nodes.len() as f64, self.nodes[0].hi);
        let middle = |side: f64| match self.half_angles {
            Some(_) => first + (((x - first) * count / TAU).round() + side) * TAU / count,
            None => {
                (((x.clamp(-1.0, 1.0).acos() * (count - 1.0) / PI).round() + side) * PI / (count - 1.0)).cos()
            }
        };
        [x, middle(-0.5), middle(0.5)].map(Dd::new)
    }

    /// What the value at each node counts for at x.
    pub fn weights(&self, x: Dd) -> Vec<Dd> {
        let (count, (sin, cos)) = (self.nodes.len(), sin_cos(x * Dd::new(0.5)));
        if let Some(own) = self.nodes.iter().position(|&node| (node - x).hi.abs() < 1e-30) {
            return (0..count).map(|k| Dd::new(f64::from(k == own))).collect();
        }
        let pole = |k: usize| match &self.half_angles {
            None => Dd::new(if k == 0 || k + 1 == count { 0.5 } else { 1.0 }) / (x - self.nodes[k]),
            Some(angles) => {
                let (s, c) = angles[k];
                (if count.is_multiple_of(2) { cos * c + sin * s } else { Dd::new(1.0) }) / (sin * c - cos * s)
            }
        };
        let poles: Vec<Dd> = (0..count).map(|k| if k % 2 == 0 { pole(k) } else { -pole(k) }).collect();
        let norm = Dd::new(1.0) / poles.iter().fold(Dd::default(), |sum, &pole| sum + pole);
        poles.into_iter().map(|pole| pole * norm).collect()
    }
}
