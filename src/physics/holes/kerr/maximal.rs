//! Kerr's maximal slice in quasi-isotropic coordinates, where the horizon is the sphere r = ρ = √(m² − a²)/2.
//! With the vector a along the spin, v = a × x and n = x/r:
//!
//! ```text
//! b = r + m + ρ²/r      Σ = b² + (a·n)²      δ = r − ρ²/r      Λ = (b² + a²)² − δ² (a² − (a·n)²)
//! h = flat + (1 + 2mb/Σ)/(Σr²) v⊗v           A = p⊗v + v⊗p
//! p = −m [((b² − a²) Σ + 2b² (b² + a²)) n + 2bδ (a·n) (a − (a·n) n)]/(Σ √Λ r⁴)
//! ```
//!
//! The physical metric is ψ⁴h, with ψ⁴ = Σ/r². The Killing time has the lapse ψ² δr/√Λ and the shift −2mb v/Λ.

use super::tensors::{both_ways, square};
use crate::atlas::vector::{cross, dot, scaled};
use crate::expr::Term;
use crate::geometry::{Symmetric, Vector};
use crate::real::{Dd, Number};

/// In coordinates, which are `scale` times the physical lengths around the hole.
#[derive(Clone, Copy)]
pub struct Maximal {
    /// ρ.
    pub horizon: Dd,
    /// The physical S = ma/scale².
    pub spin: [Dd; 3],
    pub scale: f64,
}

/// The spacetime at a point of the slice.
pub struct Fields<'g> {
    pub a: Vector<'g>,
    pub v: Vector<'g>,
    pub n: Vector<'g>,
    pub r: Term<'g>,
    /// Boyer and Lindquist's radius.
    pub b: Term<'g>,
    pub delta: Term<'g>,
    /// The factor of v⊗v in h.
    pub oblateness: Term<'g>,
    /// ψ⁴.
    pub conformal: Term<'g>,
    /// Over ψ².
    pub lapse: Term<'g>,
    pub shift: Vector<'g>,
    /// A, for a scale of 1.
    pub curvature: Symmetric<'g>,
}

impl Maximal {
    /// m, from m² − a² = 4ρ².
    pub fn mass(&self) -> Dd {
        let (twice, spin) =
            (Dd::new(2.0) * self.horizon * self.horizon, scaled(self.spin, Dd::new(self.scale.powi(2))));
        (twice + (twice * twice + dot(spin, spin)).square_root()).square_root()
    }

    /// The square of the physical irreducible mass, m (m + 2ρ)/2.
    pub fn irreducible_square(&self) -> f64 {
        let mass = self.mass().hi;
        mass * (mass + 2.0 * self.horizon.hi) / (2.0 * self.scale.powi(2))
    }

    /// `offset` is x less the centre.
    pub fn fields<'g>(&self, offset: Vector<'g>) -> Fields<'g> {
        let (graph, mass) = (offset[0].graph, self.mass());
        let a = scaled(self.spin, Dd::new(self.scale.powi(2)) / mass).map(|x| graph.constant(x));
        let (m, r) = (graph.constant(mass), dot(offset, offset).sqrt());
        let (inverse, v) = (1.0 / r, cross(a, offset));
        let (n, image) = (scaled(offset, inverse), graph.constant(self.horizon * self.horizon) * inverse);
        let (b, delta, along, aa) = (r + m + image, r - image, dot(a, n), dot(a, a));
        let (sigma, wide) = (b * b + along * along, b * b + aa);
        let inverse_root = 1.0 / (wide * wide - delta * delta * (aa - along * along)).sqrt();
        let (radial, polar) = ((b * b - aa) * sigma + 2.0 * b * b * wide, 2.0 * b * delta * along);
        let common = -m * inverse.powi(4) * inverse_root / sigma;
        let p = [0, 1, 2].map(|i| common * ((radial - polar * along) * n[i] + polar * a[i]));
        Fields {
            a,
            v,
            n,
            r,
            b,
            delta,
            oblateness: (sigma + 2.0 * m * b) * (inverse / sigma).powi(2),
            conformal: sigma * inverse.powi(2),
            lapse: delta * r * inverse_root,
            shift: scaled(v, -2.0 * m * b * inverse_root.powi(2)),
            curvature: both_ways(p, v),
        }
    }

    /// What it adds to h and to the seed.
    pub fn tensors<'g>(&self, offset: Vector<'g>) -> [Symmetric<'g>; 2] {
        let Fields { v, oblateness, curvature, .. } = self.fields(offset);
        [square(v) * oblateness, curvature * offset[0].graph.number(self.scale.powi(-2))]
    }
}
