//! A wave of odd parity, with Vᵃ = (∇S × x)ᵃ. In Regge and Wheeler's gauge the metric gains
//! ½ ε_ab ∇ᵇ(ρψ) along V, in the plane of T and ρ. That leaves K as it is.

use super::master::Master;
use crate::spectral::piecewise::Piecewise;

/// The factors of 2∂_(a V_b) and 2x_(a V_b) in h, and in the seed. ψ must vanish on scri.
pub fn data(Master { l, psi, pi, slice }: &Master) -> [Vec<Piecewise>; 2] {
    // h has ½(bψ + Ωπ) as the second factor. A displacement gV trades it for g as the first.
    let g = -0.25 * (&slice.b * psi + &slice.omega * pi).integral();
    let y = slice.over_omega(psi, 1);
    let a = [-0.25 * slice.euler(l + 2.0, &y), (l - 1.0) / 2.0 * y.derivative()];
    // Less the change of the slice's own LW with h.
    let dragged = [slice.w() * slice.euler(l - 1.0, &g), (l - 1.0) / 2.0 * (&slice.sigma * &g)];
    [vec![g], a.iter().zip(dragged).map(|(a, dragged)| a - dragged).collect()]
}
