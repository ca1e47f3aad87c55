//! A conformal map of the meridian plane that keeps the unit circle, and draws the circles on both
//! sides of it out into ovals:
//!
//! ```text
//! f(ζ) = (ζ² + pζ + a)/(ζ (1 + pζ + aζ²))        f(1/ζ) = 1/f(ζ)
//! ```
//!
//! For p = 0 and a < 1/3, the inner circles shrink to the segment between two foci near ±2√a.
//! The direction of ζ comes from the grid's angle u by ζ/|ζ| = (exp(iu) + τ)/(1 + τ exp(iu)), which slides
//! the nodes towards one end.

use crate::real::{Arithmetic, Complex, Dd};
use serde::{Deserialize, Serialize};

const MOST_STEPS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Oval {
    /// The ρ at which |ζ| = 1: that of the shell's own sphere.
    pub sphere: Dd,
    /// a.
    pub length: f64,
    /// p, which makes one end of the ovals blunter than the other.
    pub taper: f64,
    /// τ.
    pub slide: f64,
}

impl Oval {
    /// f and df/d log ζ.
    pub fn of<A: Arithmetic>(&self, zeta: Complex<A>, lift: impl Fn(Dd) -> A) -> [Complex<A>; 2] {
        let [a, p, one] = [self.length, self.taper, 1.0].map(|value| lift(Dd::new(value)));
        let (inward, outward) = (zeta.under(a), zeta.times(a));
        let divisor = (zeta * outward.plus(p)).plus(one);
        let value = (zeta + inward).plus(p) / divisor;
        [value, (zeta - inward - value * zeta * (outward + outward).plus(p)) / divisor]
    }

    /// The ζ with f(ζ) = z on the sheet of the unit circle: of a cubic's three roots, the middle one in size.
    pub fn inverse(&self, z: Complex<f64>) -> Complex<f64> {
        if z.square() > 1.0 { self.inside(z.under(1.0)).under(1.0) } else { self.inside(z) }
    }

    /// Here one root 1/η lies outside the unit circle. Newton's method finds it, and leaves a quadratic.
    fn inside(&self, z: Complex<f64>) -> Complex<f64> {
        let (a, p) = (self.length, self.taper);
        let (second, first, mut eta) = (z.plus(-p), z.times(p).plus(-1.0), Complex::new(0.0, 0.0));
        for _ in 0..MOST_STEPS {
            let value = ((second - eta.times(a)) * eta + first) * eta + z.times(a);
            let step = value / ((second.times(2.0) - eta.times(3.0 * a)) * eta + first);
            eta = eta - step;
            if step.square() <= 1e-18 * eta.square() {
                break;
            }
        }
        let linear = second - eta.times(a);
        let leading = first + eta * linear;
        let root = (linear * linear + leading.times(4.0 * a)).root();
        let sum = if (linear * root.conjugate()).re >= 0.0 { linear + root } else { linear - root };
        sum / leading.times(-2.0)
    }

    /// The same to all digits, away from the foci.
    pub fn exact_inverse(&self, z: Complex<Dd>) -> Complex<Dd> {
        let rough = self.inverse(Complex::new(z.re.hi, z.im.hi));
        (0..2).fold(Complex::new(Dd::new(rough.re), Dd::new(rough.im)), |zeta, _| {
            let [value, slope] = self.of(zeta, |value| value);
            zeta - zeta * (value - z) / slope
        })
    }

    /// The two ζ within the unit circle at which f′ = 0: there ζ + 1/ζ = −p ± √((1 − a)(1 + 3a − p²)/a).
    /// There are none if f folds that circle.
    pub fn foci(&self) -> Option<[f64; 2]> {
        let (a, p) = (self.length, self.taper);
        let root = ((1.0 - a) * (1.0 + 3.0 * a - p * p) / a).sqrt();
        let focus = |sum: f64| 2.0 / (sum + (sum * sum - 4.0).sqrt());
        (a < 1.0 && root - p.abs() > 2.0).then(|| [focus(root - p), -focus(root + p)])
    }

    /// ζ/|ζ| from exp(iu), for the `sign` 1, and back for −1.
    pub fn slid<A: Arithmetic>(&self, turn: Complex<A>, sign: f64, lift: impl Fn(Dd) -> A) -> Complex<A> {
        let [slide, one] = [sign * self.slide, 1.0].map(|value| lift(Dd::new(value)));
        turn.plus(slide) / turn.times(slide).plus(one)
    }

    /// du/d arg ζ, from cos u.
    pub fn node_density<A: Arithmetic>(&self, cos: A, lift: impl Fn(Dd) -> A) -> A {
        let (slide, one) = (Dd::new(self.slide), Dd::new(1.0));
        let divisor = one - slide * slide;
        lift((one + slide * slide) / divisor) + lift((slide + slide) / divisor) * cos
    }

    /// What a distance in log ρ counts for, from cos u. Lengths are shorter where the nodes are dense.
    pub fn weight(&self, cos: f64) -> f64 {
        0.5 + 0.5 * (1.0 + self.slide * (self.slide + 2.0 * cos)) / (1.0 - self.slide * self.slide)
    }
}
