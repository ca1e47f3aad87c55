//! A wave of even parity. In Regge and Wheeler's gauge, the plane of T and ρ gains the trace-free part of
//! ∇_a∇_b(ρψ), and the spheres grow by ψ_ρ + Lψ/2ρ (Martel and Poisson, gr-qc/0502028, in flat space).
//!
//! The slice is then moved by NS along its normal, so that K stays the same function of r, and its points by
//! ξ = β∇S − 2β′S x, which trades the part x_a x_b S of h for 2β ∂_a∂_b S.

use super::master::Master;
use crate::spectral::piecewise::{Operator, Piecewise};

/// Terms of N below this fraction are the rounding of its solve.
const ROUNDING: f64 = 1e-33;

/// The perturbation in Regge and Wheeler's gauge. Each is the factor of S in an orthonormal frame.
struct ReggeWheeler {
    /// Of the metric of the spheres.
    growth: Piecewise,
    /// Of x_a x_b in h.
    stretch: Piecewise,
    /// Of the metric between the normal and the radius, over r.
    shift: Piecewise,
    /// Of the extrinsic curvature with one index up, along the radius and across it.
    radial: Piecewise,
    tangential: Piecewise,
}

impl ReggeWheeler {
    /// With the wave equation and Einstein's for the normal derivatives, and with the poles on scri cancelled.
    fn new(Master { l, psi, pi, slice }: &Master, lambda: &Piecewise) -> Self {
        let (x, omega, alpha, b) = (&slice.x, &slice.omega, &slice.alpha, &slice.b);
        let (half_l, d) = (l * (l + 1.0) / 2.0, |f: &Piecewise| slice.euler(l + 1.0, f));
        let (slope, x_pi, angular) = (d(psi), x * pi, half_l * (omega * psi));
        let growth = alpha * &slope - b * &x_pi + &angular;
        let lengthening = omega * d(&slope) - lambda * &x_pi - &angular;
        let shift = omega * slice.euler(l + 2.0, pi) - lambda * &slope;
        let growth_rate = omega
            * (alpha * d(pi) - b * d(&slope) + (alpha - omega) * pi + half_l * (b * psi + omega * pi))
            + lambda * (b * &x_pi - alpha * &slope);
        Self {
            stretch: 2.0
                * (omega * slice.euler(2.0 * l + 3.0, &psi.derivative()) + omega.derivative() * &slope)
                + (b - lambda) * pi,
            radial: -0.5 * (omega * d(&shift) + (b + lambda) * &lengthening + &growth_rate),
            tangential: 0.5 * (growth_rate + b * lengthening) - alpha * &shift,
            growth,
            shift,
        }
    }
}

/// The factors of ∂_a∂_b S, 2x_(a ∂_b)S and x_a x_b S in h, and in the seed.
pub fn data(master @ Master { l, slice, .. }: &Master) -> [Vec<Piecewise>; 2] {
    let (x, omega, b, sigma) = (&slice.x, &slice.omega, &slice.b, &slice.sigma);
    let (square, pair) = (omega * omega, 2.0 * (omega * omega.derivative()));
    let lambda_over_x = sigma * &square * omega;
    let lambda = x * &lambda_over_x;
    let ReggeWheeler { growth, stretch, shift, radial, tangential } = ReggeWheeler::new(master, &lambda);

    // ΔN − K_ab Kᵃᵇ N = −δK − ξ·∇K.
    let operator = Operator::new([
        &(-l * &pair - (b + &lambda) * (b + &lambda) - 2.0 * (b * b)),
        &((4.0 * l + 6.0) * &square - 2.0 * (x * &pair)),
        &(4.0 * (x * &square)),
    ]);
    let source = -1.0 * (&radial + 2.0 * &tangential);
    let stretch_with = |n: &Piecewise| &stretch + 2.0 * (n * &lambda_over_x);
    // Any ξ gives a solution, so it is taken from the N of ξ = 0. What it leaves of the stretch is small.
    let first = operator.solve(&source).rounded(ROUNDING);
    let mu = -0.25 * stretch_with(&first).integral();
    let beta = -0.5 * mu.integral();
    let zeta = *l * &beta + x * &mu;
    let n = operator.solve(&(source - 2.0 * ((3.0 * b + &lambda).derivative() * &zeta))).rounded(ROUNDING);
    let h = [2.0 * beta, 0.0 * x, 2.0 * ((&n - first) * &lambda_over_x)];

    // Ω³ δA: the trace-free part of the change of the extrinsic curvature, to which N adds ∇∇N − N K².
    let slope = n.derivative();
    let mixed = 2.0 * (omega * &slope + omega.derivative() * &n) - 0.5 * &shift;
    let along = (*l * (omega * shift) + radial - tangential).over_zero(0.0, 1)
        + 4.0 * (&square * slope.derivative() + pair * slope)
        - &n * &lambda_over_x * (2.0 * b + &lambda);
    let [first, second, third] =
        [(&n, 1), (&mixed, 2), (&along, 3)].map(|(f, order)| slice.over_omega(f, order));
    // The slice's own A changes with Ω and h, and is dragged along ξ.
    let weight = 1.5 * (growth + 2.0 * (&n * b)) + x * stretch_with(&n) + 4.0 * zeta.derivative() + mu;
    let a = [first, second + sigma * &zeta, third + sigma * weight + 2.0 * (sigma.derivative() * zeta)];
    // Less the change of the slice's own LW with h.
    let dragged = [
        slice.w() * slice.euler(l - 2.0, &h[0]),
        (l - 1.0) / 2.0 * (sigma * &h[0]),
        slice.w() * slice.euler(l + 2.0, &h[2]) + sigma * x * &h[2],
    ];
    [h.into(), a.iter().zip(dragged).map(|(a, dragged)| a - dragged).collect()]
}
