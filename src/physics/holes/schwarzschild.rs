//! One hole with its spin averaged over the sphere. With the areal radius a,
//!
//! ```text
//! (d log a / d log r)² = f = 1 − 2m/a + (ka − C/a²)² + 2S²/a⁴
//! ```
//!
//! It is exact for Schwarzschild, and otherwise tells where to begin the search for a radius.

use crate::atlas::Boundary;

#[derive(Clone, Copy)]
pub struct Model {
    pub k: f64,
    /// The areal radius of the horizon: twice the irreducible mass.
    pub horizon: f64,
    pub spin: f64,
}

/// The point between two ends at which `holds`, true at the first, stops being true.
pub fn bisect(ends: [f64; 2], holds: impl Fn(f64) -> bool) -> f64 {
    let halve = |[yes, no]: [f64; 2], _| {
        if holds((yes + no) / 2.0) { [(yes + no) / 2.0, no] } else { [yes, (yes + no) / 2.0] }
    };
    (0..100).fold(ends, halve)[1]
}

impl Model {
    /// The coefficients of a⁴f, from the lowest power.
    fn polynomial(self, c: f64) -> [f64; 7] {
        let mass = self.horizon / 2.0 + self.spin.powi(2) / self.horizon.powi(3);
        [c * c + 2.0 * self.spin.powi(2), 0.0, 0.0, -2.0 * (mass + self.k * c), 1.0, 0.0, self.k * self.k]
    }

    /// The areal radius of the throat, where f vanishes. Past the critical C there is none.
    fn throat(self, c: f64) -> Option<f64> {
        let g = self.polynomial(c);
        let is_negative = |a: f64| g.iter().rfold(0.0, |sum, term| sum * a + term) < 0.0;
        let lowest =
            (8.0 * g[0] / ((g[3] * g[3] + 32.0 * g[6] * g[0]).sqrt() - g[3])).cbrt().max(1e-9 * self.horizon);
        (lowest < self.horizon && is_negative(lowest)).then(|| bisect([lowest, self.horizon], is_negative))
    }

    /// The C at which the throat is the horizon, and the critical one. Between them it lies inside.
    pub fn window(self) -> Option<[f64; 2]> {
        let least = self.k * self.horizon.powi(3);
        self.throat(least)?;
        Some([least, bisect([least, least + self.horizon.powi(2)], |c| self.throat(c).is_some())])
    }

    /// ∫ da/(a√f) from `start` to scri, by the trapezoid rule in log(a − start).
    fn integral(self, c: f64, start: f64, is_root: bool) -> f64 {
        let mut shifted = self.polynomial(c);
        for done in 0..6 {
            (done..6).rev().for_each(|power| shifted[power] += start * shifted[power + 1]);
        }
        shifted[0] = if is_root { 0.0 } else { shifted[0].max(0.0) };
        let term = |step: i32| {
            let offset = start * (0.125 * f64::from(step)).exp();
            (start + offset) * offset / shifted.iter().rfold(0.0, |sum, term| sum * offset + term).sqrt()
        };
        0.125 * (-700..560).map(term).sum::<f64>()
    }

    /// The logarithm of the ratio of scri's radius to the hole's, if the two are concentric.
    pub fn depth(self, c: f64, boundary: Boundary) -> Option<f64> {
        let to_throat = self.throat(c).map(|throat| self.integral(c, throat, true));
        let to_horizon = self.integral(c, self.horizon, false);
        match boundary {
            Boundary::Minimal | Boundary::Puncture => to_throat,
            Boundary::Scri => to_throat.map(|depth| 2.0 * depth),
            Boundary::Horizon | Boundary::Trapped if c >= self.k * self.horizon.powi(3) => Some(to_horizon),
            Boundary::Horizon | Boundary::Trapped => to_throat.map(|depth| 2.0 * depth - to_horizon),
        }
    }
}

/// The radius of a sphere at this `depth` whose centre is `offset` from that of scri.
pub fn radius_at(depth: f64, scri: f64, offset: f64) -> f64 {
    (scri * scri - offset * offset) / (scri * depth.cosh() + (scri * depth.sinh()).hypot(offset))
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIT_MASS: Model = Model { k: 1.0 / 3.0, horizon: 2.0, spin: 0.0 };

    #[test]
    fn the_critical_c_is_known_for_a_small_k() {
        let [least, critical] = Model { k: 1e-12, ..UNIT_MASS }.window().unwrap();
        assert!(least < 1e-11 && (critical - 0.75 * 3_f64.sqrt()).abs() < 1e-10);
        assert!((UNIT_MASS.window().unwrap()[1] - 3.114839973711187).abs() < 1e-12);
    }

    #[test]
    fn the_radius_is_that_of_the_schwarzschild_solution() {
        let radius = radius_at(UNIT_MASS.depth(3.0, Boundary::Minimal).unwrap(), 1.0, 0.0);
        assert!((radius / 0.0960992233 - 1.0).abs() < 1e-9, "{radius}");
        assert!(UNIT_MASS.depth(5.0, Boundary::Minimal).is_none());
    }
}
