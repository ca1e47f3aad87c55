//! The kinds of hole.

pub mod model;

use crate::real::Dd;

/// What is left to be found of a hole that is given by its mass.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Throat {
    pub radius: Dd,
    /// Bowen and York's C.
    pub strength: Dd,
}
