//! The masses and momenta in a summary.

use serde::{Deserialize, Serialize};

/// The charges on the outer scri of a ball, in the axes of the problem.
///
/// Where h on scri is not conformal to the coordinate sphere, no frame is preferred, and only
/// `mass` is given.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bondi {
    /// The mean of the mass aspect.
    pub energy: Option<f64>,
    /// Its dipole.
    pub momentum: Option<[f64; 3]>,
    /// √(energy² − momentum²).
    pub mass: f64,
    /// About the origin.
    pub angular_momentum: Option<[f64; 3]>,
}

/// One hole as it was solved for. Its masses are `None` if its horizon is not in the grid.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Hole {
    /// The centre of its sphere.
    pub center: [f64; 3],
    /// The radius of that sphere, as given or as found from the mass.
    pub radius: f64,
    /// Bowen and York's C, as given or as chosen. Its key is `C`.
    #[serde(rename = "C")]
    pub c: f64,
    /// S, measured on its horizon. It is the given one for Bowen–York holes in flat h with no other
    /// seed, and where no horizon is found.
    pub spin: [f64; 3],
    /// `spin` over the square of `mass`.
    pub chi: Option<[f64; 3]>,
    /// The flux of A through a sphere around it, which is Bowen and York's P in a flat h.
    pub momentum: [f64; 3],
    /// √(area/16π) of its apparent horizon.
    pub irreducible_mass: Option<f64>,
    /// Christodoulou's mass.
    pub mass: Option<f64>,
    /// Of a puncture: m in ψ = 1 + m/2d + …
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bare_mass: Option<f64>,
    /// Of a puncture: the ADM mass of its other end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub puncture_mass: Option<f64>,
    /// The least and the greatest coordinate distance of the horizon from `center`.
    pub horizon_radius: Option<[f64; 2]>,
}

/// An apparent horizon around both holes, or in a ball without holes. Older results have only its
/// irreducible mass.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CommonHorizon {
    /// √(area/16π).
    pub irreducible_mass: f64,
    /// Christodoulou's mass.
    pub mass: Option<f64>,
    /// S, measured on it.
    pub spin: Option<[f64; 3]>,
    /// `spin` over the square of `mass`.
    pub chi: Option<[f64; 3]>,
}
