//! What is singular at a puncture, with d and n from its centre: μ/2d in ψ = Ω^(−1/2), and Bowen and York's A,
//!
//! ```text
//! C (3 n_a n_b − δ_ab)/d³ − (3/2d²) (P_a n_b + n_a P_b + P·n (n_a n_b − δ_ab)) − (3/d³) ((S×n)_a n_b + n_a (S×n)_b)
//! ```

use super::tensor::Symmetric;
use super::vector::{Vector, cross, dot, scaled};
use crate::real::{Arithmetic, Dd};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Puncture {
    /// Its number among the holes.
    pub hole: usize,
    /// μ.
    pub charge: f64,
    pub momentum: Vector<Dd>,
    pub spin: Vector<Dd>,
}

/// `offset` is x less the centre, and `inverse` is 1/d.
pub fn bowen_york<A: Arithmetic>(
    (offset, inverse): (Vector<A>, A),
    c: Dd,
    [momentum, spin]: [Vector<Dd>; 2],
    lift: impl Fn(Dd) -> A,
) -> Symmetric<A> {
    let (n, square, number) = (scaled(offset, inverse), inverse * inverse, |x: f64| lift(Dd::new(x)));
    let [spin, momentum] = [spin, momentum].map(|vector| vector.map(&lift));
    let with_n = |x: Vector<A>| Symmetric::from_fn(|a, b| x[a] * n[b] + n[a] * x[b]);
    let flat = Symmetric::from_fn(|a, b| number(if a == b { 1.0 } else { 0.0 }));
    let nn = Symmetric::from_fn(|a, b| n[a] * n[b]);
    (nn * number(3.0) - flat) * (lift(c) * (square * inverse))
        - (with_n(momentum) + (nn - flat) * dot(momentum, n)) * (number(1.5) * square)
        - with_n(cross(spin, n)) * (number(3.0) * (square * inverse))
}
