//! The 3 × 3 matrix of a tensor at one point.

use crate::atlas::vector::{cross, dot, scaled, sum};
use crate::schema::field::PAIRS;
use std::ops::{Add, Mul};

#[derive(Clone, Copy)]
pub struct Matrix([[f64; 3]; 3]);

impl Matrix {
    pub fn symmetric([aa, ab, ac, bb, bc, cc]: [f64; 6]) -> Self {
        Self([[aa, ab, ac], [ab, bb, bc], [ac, bc, cc]])
    }

    /// Of a symmetric matrix.
    pub fn components(self) -> [f64; 6] {
        PAIRS.map(|[a, b]| self.0[a][b])
    }

    pub fn trace(self) -> f64 {
        (0..3).map(|a| self.0[a][a]).sum()
    }

    /// Of a symmetric matrix.
    pub fn inverse(self) -> Self {
        let cofactors = [0, 1, 2].map(|a| cross(self.0[(a + 1) % 3], self.0[(a + 2) % 3]));
        Self(cofactors.map(|row| scaled(row, 1.0 / dot(self.0[0], cofactors[0]))))
    }
}

impl Add for Matrix {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|a| sum(self.0[a], other.0[a])))
    }
}

impl Mul for Matrix {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self(self.0.map(|row| [0, 1, 2].map(|b| dot(row, other.0.map(|other| other[b])))))
    }
}
