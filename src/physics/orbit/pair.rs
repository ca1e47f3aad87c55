//! Two holes of total mass 1. x points from one to the other, and z along the orbital axis.

#[derive(Clone, Copy)]
pub struct Hole {
    pub mass: f64,
    pub chi: [f64; 3],
}

#[derive(Clone, Copy)]
pub struct Pair(pub [Hole; 2]);

impl Pair {
    /// ν = m₁m₂.
    pub fn nu(self) -> f64 {
        self.0[0].mass * self.0[1].mass
    }

    /// A term in one hole and its companion, plus the same with the two exchanged.
    pub fn both(self, term: impl Fn(Hole, Hole) -> f64) -> f64 {
        term(self.0[0], self.0[1]) + term(self.0[1], self.0[0])
    }

    /// Σ χ_z m (c₀ mⁿ + c₁ mⁿ⁻¹ m′ + … + c_n m′ⁿ) over both holes, where m′ is the companion's mass.
    pub fn aligned(self, coefficients: &[f64]) -> f64 {
        self.both(|own, other| {
            let terms = coefficients.iter().zip(0..);
            own.chi[2] * own.mass * terms.fold(0.0, |sum, (c, n)| sum * own.mass + c * other.mass.powi(n))
        })
    }

    /// c₀ + c₁ν + c₂ν² + …
    pub fn in_nu(self, coefficients: &[f64]) -> f64 {
        coefficients.iter().rev().fold(0.0, |sum, c| sum * self.nu() + c)
    }

    /// χ₁ₓχ₂ₓ, and the same along y and z.
    pub fn products(self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.0[0].chi[axis] * self.0[1].chi[axis])
    }
}
