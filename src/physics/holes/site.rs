//! The slice around a hole, as it would be without that hole.

use crate::atlas::vector::length;
use crate::real::Dd;

#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// √(k² − Λ/3) and the radius of scri, of the hyperboloid that the slice resembles there.
    pub k: f64,
    pub scri: f64,
    /// Of the hole from the centre of scri.
    pub distance: f64,
    /// ψ² of the other holes.
    pub companions: f64,
    /// (det h)^(1/6), by which the seed counts for more.
    pub metric_scale: f64,
    /// Whether K is constant, in vacuum and without Λ.
    pub is_hyperboloid: bool,
}

impl Site {
    /// Where the slice has this k and this Ω.
    pub fn new(k: f64, factor: f64, center: [Dd; 3]) -> Self {
        let distance = length(center).hi;
        Self {
            k,
            scri: factor / k + (factor / k).hypot(distance),
            distance,
            companions: 1.0,
            metric_scale: 1.0,
            is_hyperboloid: true,
        }
    }

    /// Ω of the empty slice.
    pub fn conformal_factor(&self) -> f64 {
        self.k * (self.scri.powi(2) - self.distance.powi(2)) / (2.0 * self.scri)
    }

    /// α of the empty slice, which is the coordinate speed of light against its normals.
    pub fn lapse(&self) -> f64 {
        self.k * (self.scri.powi(2) + self.distance.powi(2)) / (2.0 * self.scri)
    }

    /// The coordinate length of a physical unit.
    pub fn scale(&self) -> f64 {
        self.conformal_factor() / self.companions
    }
}
