//! Bowen and York's solution of the flat momentum constraint, as terms.

use crate::atlas::puncture::bowen_york;
use crate::geometry::{Symmetric, Vector, dot};
use crate::real::Dd;

/// `offset` is x less the centre.
pub fn bowen_york_seed<'g>(offset: Vector<'g>, c: Dd, momentum: [Dd; 3], spin: [Dd; 3]) -> Symmetric<'g> {
    let inverse = 1.0 / dot(offset, offset).sqrt();
    bowen_york((offset, inverse), c, [momentum, spin], |number| inverse.graph.constant(number))
}
