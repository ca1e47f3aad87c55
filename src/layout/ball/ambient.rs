//! The free data at scattered points, as the geometry of a surface needs them.

use super::free_data::FreeData;
use crate::atlas::tensor::Symmetric;
use crate::expr::{Compiled, Graph, Id};

pub struct Ambient {
    pub metric: Symmetric<f64>,
    pub inverse: Symmetric<f64>,
    /// ∇_b∇_c xᵃ = −Γᵃ_bc, by a.
    pub hessians: [Symmetric<f64>; 3],
    /// K/3.
    pub k: f64,
}

impl FreeData {
    fn compile_ambient(&self) -> Compiled<f64> {
        let graph = Graph::default();
        let (metric, k) = (self.metric(&graph), self.sources(&graph)[0] / 3.0);
        let hessians = (0..3).flat_map(|a| metric.hessian(graph.position(a)).0);
        let terms: Vec<_> =
            metric.h.0.into_iter().chain(metric.inverse.0).chain(hessians).chain([k]).collect();
        Compiled::new(&graph, &Self::in_coordinates(&terms).iter().map(|term| term.id).collect::<Vec<Id>>())
    }

    pub fn ambients(&self, positions: &[[f64; 3]]) -> Vec<Ambient> {
        if positions.is_empty() {
            return Vec::new();
        }
        let [x, y, z] = [0, 1, 2].map(|a| positions.iter().map(|position| position[a]).collect::<Vec<_>>());
        let values = self.ambient.get_or_init(|| self.compile_ambient()).at([&x, &y, &z]);
        let ambient = |point: usize| {
            let [metric, inverse, hessians @ ..] =
                [0, 6, 12, 18, 24].map(|first| Symmetric(std::array::from_fn(|n| values[first + n][point])));
            Ambient { metric, inverse, hessians, k: values[30][point] }
        };
        (0..positions.len()).map(ambient).collect()
    }
}
