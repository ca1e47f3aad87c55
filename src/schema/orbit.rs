//! The orbit and the gauge in a summary.

use serde::{Deserialize, Serialize};

/// The orbit of a binary that is given by `[orbit]`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Orbit {
    /// About +z, in Bondi time.
    pub angular_velocity: f64,
    /// The rate at which the separation grows.
    pub radial_velocity: f64,
    /// As punctures would have it. With the next, it gives the same data under `[orbit]`. Older results lack both.
    pub tangential_momentum: Option<f64>,
    /// Outwards.
    pub radial_momentum: Option<f64>,
    /// The Bondi mass less the holes' masses, where those are known.
    pub binding_energy: Option<f64>,
    /// That of post-Newtonian theory. Older results lack this and the next two.
    pub expected_binding_energy: Option<f64>,
    /// About +z: the angular momentum on scri less the holes' spins.
    pub angular_momentum: Option<f64>,
    /// That of post-Newtonian theory.
    pub expected_angular_momentum: Option<f64>,
}

/// A lapse and a shift that were solved for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gauge {
    /// The estimated error of `alpha` and of the shift, relative to their values on scri.
    pub relative_error: f64,
    /// The least value of `alpha`.
    pub least_alpha: f64,
}
