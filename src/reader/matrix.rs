//! The 3 × 3 matrix of a tensor at one point.

use crate::atlas::vector::{cross, dot, scaled, sum};
use crate::real::Arithmetic;
use crate::schema::field::PAIRS;
use std::ops::{Add, Mul};

/// By rows.
#[derive(Clone, Copy)]
pub struct Matrix<A>(pub [[A; 3]; 3]);

impl<A: Arithmetic> Matrix<A> {
    pub fn symmetric([aa, ab, ac, bb, bc, cc]: [A; 6]) -> Self {
        Self([[aa, ab, ac], [ab, bb, bc], [ac, bc, cc]])
    }

    /// Of a symmetric matrix.
    pub fn components(self) -> [A; 6] {
        PAIRS.map(|[a, b]| self.0[a][b])
    }

    pub fn times(self, factor: A) -> Self {
        Self(self.0.map(|row| scaled(row, factor)))
    }

    pub fn apply(self, vector: [A; 3]) -> [A; 3] {
        self.0.map(|row| dot(row, vector))
    }

    /// Σ M_ab N_ab.
    pub fn contract(self, other: Self) -> A {
        dot(self.0[0], other.0[0]) + dot(self.0[1], other.0[1]) + dot(self.0[2], other.0[2])
    }

    pub fn transpose(self) -> Self {
        Self([0, 1, 2].map(|a| self.0.map(|row| row[a])))
    }

    pub fn determinant(self) -> A {
        dot(self.0[0], cross(self.0[1], self.0[2]))
    }

    pub fn inverse(self) -> Self {
        let cofactors = [0, 1, 2].map(|a| cross(self.0[(a + 1) % 3], self.0[(a + 2) % 3]));
        let determinant = dot(self.0[0], cofactors[0]);
        Self(cofactors.map(|row| row.map(|entry| entry / determinant))).transpose()
    }

    /// Less its trace in a metric.
    pub fn trace_free(self, metric: Self) -> Self {
        let inverse = metric.inverse();
        self + metric.times(-inverse.contract(self) / inverse.contract(metric))
    }
}

impl<A: Arithmetic> Add for Matrix<A> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|a| sum(self.0[a], other.0[a])))
    }
}

impl<A: Arithmetic> Mul for Matrix<A> {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        let columns = other.transpose();
        Self(self.0.map(|row| columns.apply(row)))
    }
}
