//! Euclidean vectors, in any arithmetic.

use crate::real::{Arithmetic, Number};

pub type Vector<A> = [A; 3];

/// The unit vectors along x, y and z.
pub const AXES: [Vector<f64>; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

pub fn dot<A: Arithmetic>(a: Vector<A>, b: Vector<A>) -> A {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub fn cross<A: Arithmetic>(a: Vector<A>, b: Vector<A>) -> Vector<A> {
    [(1, 2), (2, 0), (0, 1)].map(|(i, j)| a[i] * b[j] - a[j] * b[i])
}

pub fn sum<A: Arithmetic>(a: Vector<A>, b: Vector<A>) -> Vector<A> {
    [0, 1, 2].map(|i| a[i] + b[i])
}

pub fn difference<A: Arithmetic>(a: Vector<A>, b: Vector<A>) -> Vector<A> {
    [0, 1, 2].map(|i| a[i] - b[i])
}

pub fn scaled<A: Arithmetic>(a: Vector<A>, factor: A) -> Vector<A> {
    a.map(|component| component * factor)
}

/// The x whose products with the `rows` are the `values`, by Cramer's rule.
pub fn solve<A: Arithmetic>(rows: [Vector<A>; 3], values: Vector<A>) -> Vector<A> {
    let duals = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| cross(rows[i], rows[j]));
    let determinant = dot(rows[0], duals[0]);
    [0, 1, 2].map(|a| dot(duals.map(|dual| dual[a]), values) / determinant)
}

pub fn length<N: Number>(a: Vector<N>) -> N {
    dot(a, a).square_root()
}

pub fn unit<N: Number>(a: Vector<N>) -> Vector<N> {
    a.map(|component| component / length(a))
}
