//! What a fit may change of a hole.

use crate::atlas::vector::sum;
use crate::problem::HoleInput;
use crate::real::Dd;

#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Throat {
    pub radius: Dd,
    /// Bowen and York's C.
    pub strength: Dd,
    /// This and the next three are added to what the problem gives.
    #[serde(default)]
    pub spin: [f64; 3],
    #[serde(default)]
    pub momentum: [f64; 3],
    #[serde(default)]
    pub velocity: [f64; 3],
    #[serde(default)]
    pub rotation: [f64; 3],
}

impl Throat {
    pub fn correct(&self, hole: &mut HoleInput) {
        let given = [&mut hole.spin, &mut hole.momentum, &mut hole.velocity, &mut hole.rotation];
        for (given, correction) in
            given.into_iter().zip([self.spin, self.momentum, self.velocity, self.rotation])
        {
            *given = sum(*given, correction.map(Dd::new));
        }
    }
}
