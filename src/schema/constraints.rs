//! The norms of the constraints, as a summary gives them.

use crate::real::larger;

/// The largest component of each constraint at any point, scri included.
///
/// With Ω_a = ∇_aΩ, N_a = E_ab Ωᵇ, χ = Ω²A and L_ab = Φ_ab + (R − |χ|²) h_ab/12. "− (a ↔ b)"
/// subtracts all that stands before it, with a and b exchanged. Those that hold Φ, E or B are
/// `None` where these are left out, and the last three in results of the first release. These are the
/// forms for vacuum with a constant K and Λ = 0; the manual's page of equations has their sources.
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
    /// Each over the size of its terms, where they have just been measured.
    #[serde(skip)]
    relative: [Option<f64>; 9],
}

impl Constraints {
    pub(crate) fn from_array(
        [hamiltonian, hessian, scalar, gauss, codazzi, divergence, momentum, magnetic, curvature]: [Option<f64>;
            9],
    ) -> Self {
        Self {
            hamiltonian,
            hessian,
            scalar,
            gauss,
            codazzi,
            divergence,
            momentum,
            magnetic,
            curvature,
            relative: [None; 9],
        }
    }

    /// With the size of the terms of each.
    pub(crate) fn against(self, sizes: [f64; 9]) -> Self {
        Self { relative: std::array::from_fn(|n| self.named()[n].1.map(|norm| norm / sizes[n])), ..self }
    }

    /// Each over the size of its terms.
    pub(crate) fn relative(self) -> Self {
        Self::from_array(self.relative)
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
        let worse = |a: Option<f64>, b: Option<f64>| a.into_iter().chain(b).reduce(larger);
        Self {
            relative: std::array::from_fn(|n| worse(self.relative[n], other.relative[n])),
            ..Self::from_array(std::array::from_fn(|n| worse(self.named()[n].1, other.named()[n].1)))
        }
    }
}
