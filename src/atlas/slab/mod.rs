//! The slab T² × [−1, 1], which inner scris may cut into regions.
//!
//! A region between two graphs is one patch. One that a closed scri bounds is covered by several, which overlap.

mod map;
mod subdomain;

pub use map::{Atlas, Found, Map};
pub use subdomain::{Frame, Lines, Subdomain};

/// y ∈ [−1, 1] of the height v between an upper and a lower edge.
pub fn within(v: f64, [upper, lower]: [f64; 2]) -> f64 {
    (v - (upper + lower) / 2.0) / ((upper - lower) / 2.0)
}

/// Whether the height v is above an inner scri, or on it but for the rounding of its interpolation.
pub fn is_above(v: f64, edge: f64) -> bool {
    v >= edge - 128.0 * f64::EPSILON
}

pub fn describe([u, v, w]: [f64; 3]) -> String {
    let [u, v, w] = [u, v, w].map(|x| (x * 1e4).round() / 1e4 + 0.0);
    format!("(u, v, w) = ({u}, {v}, {w})")
}
