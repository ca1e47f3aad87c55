//! Kerr's maximal slice in quasi-isotropic coordinates, where the horizon is the sphere r = ρ = √(m² − a²)/2.
//! With the vector a along the spin, v = a × x and n = x/r:
//!
//! ```text
//! b = r + m + ρ²/r      Σ = b² + (a·n)²      δ = r − ρ²/r      Λ = (b² + a²)² − δ² (a² − (a·n)²)
//! h = flat + (1 + 2mb/Σ)/(Σr²) v⊗v           A = p⊗v + v⊗p
//! p = −m [((b² − a²) Σ + 2b² (b² + a²)) n + 2bδ (a·n) (a − (a·n) n)]/(Σ √Λ r⁴)
//! ```

use crate::atlas::vector::{cross, dot, scaled};
use crate::geometry::{Symmetric, Vector};
use crate::real::{Dd, Number};

/// In coordinates, which are `scale` times the physical lengths around the hole.
#[derive(Clone, Copy)]
pub struct Kerr {
    /// ρ.
    pub horizon: Dd,
    /// The physical S = ma/scale².
    pub spin: [Dd; 3],
    pub scale: f64,
}

impl Kerr {
    /// m, from m² − a² = 4ρ².
    fn mass(&self) -> Dd {
        let (twice, spin) =
            (Dd::new(2.0) * self.horizon * self.horizon, scaled(self.spin, Dd::new(self.scale.powi(2))));
        (twice + (twice * twice + dot(spin, spin)).square_root()).square_root()
    }

    /// The square of the physical irreducible mass, m (m + 2ρ)/2.
    pub fn irreducible_square(&self) -> f64 {
        let mass = self.mass().hi;
        mass * (mass + 2.0 * self.horizon.hi) / (2.0 * self.scale.powi(2))
    }

    /// What it adds to h and to the seed. `offset` is x less the centre.
    pub fn tensors<'g>(&self, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        let (graph, mass, area) = (offset[0].graph, self.mass(), self.scale.powi(2));
        let a = scaled(self.spin, Dd::new(area) / mass).map(|x| graph.constant(x));
        let (m, r) = (graph.constant(mass), dot(offset, offset).sqrt());
        let (inverse, v) = (1.0 / r, cross(a, offset));
        let (n, image) = (scaled(offset, inverse), graph.constant(self.horizon * self.horizon) * inverse);
        let (b, delta, along, aa) = (r + m + image, r - image, dot(a, n), dot(a, a));
        let (sigma, wide) = (b * b + along * along, b * b + aa);
        let lambda = wide * wide - delta * delta * (aa - along * along);
        let (radial, polar) = ((b * b - aa) * sigma + 2.0 * b * b * wide, 2.0 * b * delta * along);
        let common = -m / area * inverse.powi(4) / (sigma * lambda.sqrt());
        let p = [0, 1, 2].map(|i| common * ((radial - polar * along) * n[i] + polar * a[i]));
        let squeeze = (sigma + 2.0 * m * b) * (inverse / sigma).powi(2);
        [
            Symmetric::from_fn(|i, j| v[i] * v[j]) * squeeze,
            Symmetric::from_fn(|i, j| p[i] * v[j] + v[i] * p[j]),
        ]
    }
}
