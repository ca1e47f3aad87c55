//! What a mass in the middle of a layer does to its scale.
//!
//! With the areal radius ρ, the isotropic one e^t, and the lapse N of Schwarzschild's static slices,
//!
//! ```text
//! d log r/dt = N/√(N² + u²)        du/dt = N (Kρ − 2u)
//! ```

use super::holes::bisect;
use crate::atlas::Series;

/// Of the classical Runge–Kutta method, in t. The error is the same with and without the mass.
const STEP: f64 = 0.04;
/// From this u on, log r has 1/u left to go.
const FAST: f64 = 1e3;

/// log r on scri, for R = k = 1, if r is `unit` times the isotropic radius at the radius `start`.
fn reach(profile: &Series, mass: f64, start: f64, unit: f64) -> f64 {
    let k = |log_r: f64| if log_r < 0.0 { profile.value((2.0 * log_r).exp()) } else { 1.0 };
    let slope = |t: f64, [log_r, u]: [f64; 2]| {
        let half = mass / 2.0 * (-t).exp();
        let (lapse, areal) = ((1.0 - half) / (1.0 + half), t.exp() * (1.0 + half).powi(2));
        [lapse / lapse.hypot(u), lapse * (3.0 * k(log_r) * areal - 2.0 * u)]
    };
    let (mut t, mut y) = (start.ln(), [(unit * start).ln(), k((unit * start).ln()) * start]);
    while y[1] < FAST {
        let after = |slope: [f64; 2], part: f64| [0, 1].map(|n| y[n] + part * STEP * slope[n]);
        let a = slope(t, y);
        let b = slope(t + STEP / 2.0, after(a, 0.5));
        let c = slope(t + STEP / 2.0, after(b, 0.5));
        let d = slope(t + STEP, after(c, 1.0));
        y = after([0, 1].map(|n| a[n] + 2.0 * (b[n] + c[n]) + d[n]), 1.0 / 6.0);
        t += STEP;
    }
    y[0] + 1.0 / y[1]
}

/// Ω in the middle over that of the empty slice, apart from the mass's own ψ. The mass is in units of 1/k, and
/// `empty` is that Ω over kR.
pub fn scale_with_mass(profile: &Series, mass: f64, empty: f64) -> f64 {
    let start = mass.max(1e-3);
    let unit = |mass: f64| bisect([empty / 4.0, 4.0 * empty], |unit| reach(profile, mass, start, unit) < 0.0);
    unit(mass) / unit(0.0)
}
