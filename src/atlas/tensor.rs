//! Symmetric 3 × 3 matrices, in any arithmetic. Indices 0, 1, 2 are u, v, w or x, y, z.

use super::vector::{Vector, dot};
use crate::real::Arithmetic;
use crate::schema::field::PAIRS;
use std::ops::{Add, Index, Mul, Sub};

/// The sum over an index.
pub fn sum<A: Arithmetic>(term: impl Fn(usize) -> A) -> A {
    term(0) + term(1) + term(2)
}

/// Its components are in the order of [`PAIRS`].
#[derive(Clone, Copy)]
pub struct Symmetric<A>(pub [A; 6]);

impl<A: Arithmetic> Symmetric<A> {
    /// `component` is called with a ≤ b.
    #[inline]
    pub fn from_fn(component: impl Fn(usize, usize) -> A) -> Self {
        Self(PAIRS.map(|[a, b]| component(a, b)))
    }

    #[inline]
    pub fn row(self, a: usize) -> Vector<A> {
        [self[(a, 0)], self[(a, 1)], self[(a, 2)]]
    }

    /// t_ab xᵇ.
    #[inline]
    pub fn apply(self, x: Vector<A>) -> Vector<A> {
        [dot(self.row(0), x), dot(self.row(1), x), dot(self.row(2), x)]
    }

    /// t_ab xᵃ yᵇ.
    #[inline]
    pub fn form(self, x: Vector<A>, y: Vector<A>) -> A {
        dot(self.apply(x), y)
    }

    /// t_ab sᵃᵇ.
    pub fn contract(self, other: Self) -> A {
        let product = |a: usize, b: usize| self[(a, b)] * other[(a, b)];
        let off_diagonal = sum(|a| product(a, (a + 1) % 3));
        sum(|a| product(a, a)) + (off_diagonal + off_diagonal)
    }

    /// t_ac gᶜᵈ t_db.
    pub fn squared_in(self, g: Self) -> Self {
        let raised = [0, 1, 2].map(|a| g.apply(self.row(a)));
        Self::from_fn(|a, b| dot(raised[a], self.row(b)))
    }

    pub fn cofactors(self) -> Self {
        let [aa, ab, ac, bb, bc, cc] = self.0;
        Self([
            bb * cc - bc * bc,
            bc * ac - ab * cc,
            ab * bc - bb * ac,
            cc * aa - ac * ac,
            ac * ab - bc * aa,
            aa * bb - ab * ab,
        ])
    }

    pub fn determinant(self) -> A {
        dot(self.row(0), self.cofactors().row(0))
    }

    pub fn inverse(self) -> Self {
        let determinant = self.determinant();
        Self(self.cofactors().0.map(|cofactor| cofactor / determinant))
    }

    /// Less its trace in a metric.
    pub fn trace_free(self, metric: Self) -> Self {
        let cofactors = metric.cofactors();
        self - metric * (cofactors.contract(self) / cofactors.contract(metric))
    }
}

impl<A> Index<(usize, usize)> for Symmetric<A> {
    type Output = A;
    #[inline]
    fn index(&self, (a, b): (usize, usize)) -> &A {
        &self.0[[[0, 1, 2], [1, 3, 4], [2, 4, 5]][a][b]]
    }
}

impl<A: Arithmetic> Add for Symmetric<A> {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|n| self.0[n] + other.0[n]))
    }
}

impl<A: Arithmetic> Sub for Symmetric<A> {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|n| self.0[n] - other.0[n]))
    }
}

impl<A: Arithmetic> Mul<A> for Symmetric<A> {
    type Output = Self;
    fn mul(self, factor: A) -> Self {
        Self(self.0.map(|component| component * factor))
    }
}
