//! The spherical slice of flat spacetime with a given mean curvature 3k(x). Its metric is δ/Ω², its shift
//! −b xᵃ, and its own A is σ (x_a x_b)^TF:
//!
//! ```text
//! 2 (Ω + α) Ω′ = −b²        α² = Ω² + xb²        b = k − σxΩ³/3        (x^(5/2) σ)′ = 3 x^(3/2) k′/Ω³
//! ```
//!
//! A wave's seed divides by Ω³ what vanishes only by these equations, so they must hold to thirty digits.

use super::legendre::gauss_rule;
use crate::real::{Dd, Number};
use crate::spectral::piecewise::{Piecewise, fit};
use std::collections::HashMap;

/// Terms below this fraction are rounding, so a constant k has no slope.
const ROUNDING: f64 = 1e-30;
/// Picard's iteration ends with a relative change below this.
const SETTLED: f64 = 1e-28;
const MOST_STEPS: usize = 300;

/// Functions of x. The extrinsic curvature is b across the radius, and b + σxΩ³ along it.
pub struct Slice {
    pub x: Piecewise,
    pub omega: Piecewise,
    pub alpha: Piecewise,
    pub b: Piecewise,
    pub sigma: Piecewise,
    pub inverse_alpha: Piecewise,
    /// (x − 1)/Ω.
    inverse_slope: Piecewise,
}

/// One step of Picard's iteration from `slope` = Ω/(x − 1), with `rise` = k′/(x − 1)³. It gives σ, b, α,
/// 1/α, 1/`slope` and the next Ω′.
fn step(k: &Piecewise, rise: &Piecewise, slope: &Piecewise) -> Result<[Piecewise; 6], f64> {
    let (rule, one) = (gauss_rule(), Dd::new(1.0));
    let [least, most] = [-2.0 * slope.at(0.0), k.at(1.0_f64)];
    let [least, most] = [least.min(most), least.max(most)];
    let cube = |f: Dd| f * f * f;
    let source = |x: Dd| Dd::new(6.0) * x * x * rise.at(x) / cube(slope.at(x));
    // The integral of the source over r, up to each break.
    let mut integrals = HashMap::from([(0, Dd::default())]);
    let sizes = [1e2 * most / least.powi(3), most, most, 1.0 / least, 1.0 / least, most];
    fit(&slope.breaks, sizes, |[start, end], nodes| {
        let (mut from, mut integral) = (Dd::new(start).square_root(), integrals[&start.to_bits()]);
        let mut up_to = |x: Dd| {
            let width = x.square_root() - from;
            for &[t, weight] in &rule {
                let r = from + t * width;
                integral = integral + weight * width * source(r * r);
            }
            from = from + width;
            integral
        };
        let mut found = [(); 6].map(|()| Vec::new());
        for &x in nodes {
            let (sigma, omega) = (up_to(x) / (x * x * x.square_root()), slope.at(x) * (x - one));
            let b = k.at(x) - sigma * x * cube(omega) / Dd::new(3.0);
            let alpha = (omega * omega + x * b * b).square_root();
            let values =
                [sigma, b, alpha, one / alpha, one / slope.at(x), -(b * b / (omega + alpha)).scaled(0.5)];
            found.iter_mut().zip(values).for_each(|(all, value)| all.push(value));
        }
        integrals.insert(end.to_bits(), up_to(Dd::new(end)));
        found
    })
}

impl Slice {
    /// From k, which must be constant on scri to the fourth order. The error is an x at which it fails.
    pub fn new(k: &Piecewise) -> Result<Self, f64> {
        let (one, on_scri) = (Dd::new(1.0), k.at(Dd::new(1.0)));
        let (rise, rest) = (k.rounded(ROUNDING).derivative().over_zero(1.0, 3), k.line(-one, 1.0));
        let k = (&rise * &rest * &rest * &rest).integral() + k.line(on_scri, 0.0);
        let mut slope = k.line(on_scri.scaled(-0.5), 0.0);
        for _ in 0..MOST_STEPS {
            let [sigma, b, alpha, inverse_alpha, inverse_slope, derivative] = step(&k, &rise, &slope)?;
            let (omega, earlier) = (derivative.integral(), slope.at(Dd::new(0.0)));
            slope = omega.over_zero(1.0, 1);
            if ((slope.at(Dd::new(0.0)) - earlier) / earlier).hi.abs() < SETTLED {
                let x = b.line(Dd::default(), 1.0);
                return Ok(Self {
                    x,
                    omega,
                    alpha,
                    b: b.rounded(ROUNDING),
                    sigma,
                    inverse_alpha,
                    inverse_slope,
                });
            }
        }
        Err(0.0)
    }

    pub fn refined(&self, breaks: &[f64]) -> Self {
        let own = [&self.x, &self.omega, &self.alpha, &self.b, &self.inverse_alpha, &self.inverse_slope];
        let [x, omega, alpha, b, inverse_alpha, inverse_slope] = own.map(|f| f.refined(breaks));
        Self { x, omega, alpha, b, inverse_alpha, inverse_slope, sigma: self.sigma.refined(breaks) }
    }

    /// f/Ωⁿ, where f vanishes on scri to that order.
    pub fn over_omega(&self, f: &Piecewise, order: usize) -> Piecewise {
        (0..order).fold(f.over_zero(1.0, order), |quotient, _| quotient * &self.inverse_slope)
    }

    /// r¹⁻ⁿ d(rⁿf)/dr.
    pub fn euler(&self, n: f64, f: &Piecewise) -> Piecewise {
        n * f + 2.0 * (&self.x * f.derivative())
    }

    /// The slice's own A is LW for Wᵃ = w xᵃ, which vanishes on scri.
    pub fn w(&self) -> Piecewise {
        0.25 * self.sigma.integral()
    }
}
