//! Bowen and York's solution of the flat momentum constraint. With r and n from the hole's centre:
//!
//! ```text
//! C (3 n_a n_b − δ_ab)/r³ − (3/2r²) (P_a n_b + n_a P_b + P·n (n_a n_b − δ_ab)) − (3/r³) ((S×n)_a n_b + n_a (S×n)_b)
//! ```

use crate::atlas::vector::{cross, dot};
use crate::geometry::{Symmetric, Vector};
use crate::real::Dd;

/// `offset` is x less the centre.
pub fn bowen_york_seed<'g>(offset: Vector<'g>, c: Dd, momentum: [Dd; 3], spin: [Dd; 3]) -> Symmetric<'g> {
    let (graph, inverse) = (offset[0].graph, 1.0 / dot(offset, offset).sqrt());
    let n = offset.map(|component| component * inverse);
    let [spin, momentum] = [spin, momentum].map(|vector| vector.map(|x| graph.constant(x)));
    let with_n = |x: Vector<'g>| Symmetric::from_fn(|a, b| x[a] * n[b] + n[a] * x[b]);
    let flat = Symmetric::from_fn(|a, b| graph.number(f64::from(a == b)));
    let nn = Symmetric::from_fn(|a, b| n[a] * n[b]);
    (nn * graph.number(3.0) - flat) * (graph.constant(c) * inverse.powi(3))
        - (with_n(momentum) + (nn - flat) * dot(momentum, n)) * (1.5 * inverse.powi(2))
        - with_n(cross(spin, n)) * (3.0 * inverse.powi(3))
}
