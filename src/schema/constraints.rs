//! The norms of the constraints, as a summary gives them.

use crate::real::larger;

/// The largest component of each constraint at any point, scri included.
///
/// With Ω_a = ∇_aΩ, N_a = E_ab Ωᵇ, χ = Ω²A and L_ab = Φ_ab + (R − |χ|²) h_ab/12. "− (a ↔ b)"
/// subtracts all that stands before it, with a and b exchanged. Those that hold Φ, E or B are
/// `None` where these are left out, and the last three in results of the first release.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Constraints {
    /// 2Ωs + k² − Ω_a Ωᵃ.
    pub hamiltonian: Option<f64>,
    /// ∇_a Ω_b + k χ_ab + Ω L_ab − s h_ab.
    pub hessian: Option<f64>,
    /// ∇_a s + L_ab Ωᵇ + k L_a.
    pub scalar: Option<f64>,
    /// R_ab − R h_ab/4 − Ω E_ab − L_ab − χ_ac χᶜ_b + |χ|² h_ab/4.
    pub gauss: Option<f64>,
    /// ∇_a L_bc − (Ω_a E_bc + N_a h_bc) + L_a χ_bc − (a ↔ b) − k ε_ab^d B_dc.
    pub codazzi: Option<f64>,
    /// ∇ᵃ E_ab + ε_b^{cd} χ_cᵉ B_de.
    pub divergence: Option<f64>,
    /// ∇ᵃ A_ab.
    pub momentum: Option<f64>,
    /// ∇ᵃ B_ab − ε_b^{cd} χ_cᵉ E_de.
    pub magnetic: Option<f64>,
    /// ∇_a χ_bc + L_a h_bc − (a ↔ b) + Ω ε_ab^d B_dc.
    pub curvature: Option<f64>,
}

impl Constraints {
    pub(crate) fn from_array(
        [hamiltonian, hessian, scalar, gauss, codazzi, divergence, momentum, magnetic, curvature]: [Option<f64>;
            9],
    ) -> Self {
        Self { hamiltonian, hessian, scalar, gauss, codazzi, divergence, momentum, magnetic, curvature }
    }

    pub(crate) fn named(self) -> [(&'static str, Option<f64>); 9] {
        [
            ("hamiltonian", self.hamiltonian),
            ("hessian", self.hessian),
            ("scalar", self.scalar),
            ("gauss", self.gauss),
            ("codazzi", self.codazzi),
            ("divergence", self.divergence),
            ("momentum", self.momentum),
            ("magnetic", self.magnetic),
            ("curvature", self.curvature),
        ]
    }

    /// The larger of each.
    pub(crate) fn worst(self, other: Self) -> Self {
        Self::from_array(std::array::from_fn(|n| {
            self.named()[n].1.into_iter().chain(other.named()[n].1).reduce(larger)
        }))
    }
}
