//! Spherical data in the flat unit ball, by ordinary differential equations and quadrature.

use std::f64::consts::PI;

/// The zero of a function that is negative at `low` and positive at `high`.
fn bisect(mut low: f64, mut high: f64, f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..52 {
        let middle = (low + high) / 2.0;
        *if f(middle) < 0.0 { &mut low } else { &mut high } = middle;
    }
    (low + high) / 2.0
}

/// Schwarzschild with a cosmological constant. With x = 1/a for the areal radius a = r/Ω,
///
/// (r dx/dr)² = x² − 2Mx³ − Λ/3 + (k − Cx³)².
pub struct Kottler {
    /// Of that polynomial, from x⁰ up.
    coefficients: [f64; 7],
    /// Its first zero.
    throat: f64,
}

impl Kottler {
    pub fn new(mass: f64, c: f64, k: f64, lambda: f64) -> Self {
        let coefficients = [k * k - lambda / 3.0, 0.0, 1.0, -2.0 * (mass + k * c), 0.0, 0.0, c * c];
        let value = |x: f64| coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c);
        let past = (1..1000).map(|n| 0.01 * f64::from(n)).find(|&x| value(x) < 0.0).unwrap();
        Self { coefficients, throat: bisect(past - 0.01, past, |x| -value(x)) }
    }

    /// r and Ω where x = throat·(1 − t²): t is 0 on the throat and 1 on scri.
    pub fn at(&self, t: f64) -> (f64, f64) {
        let x = |t: f64| self.throat * (1.0 - t * t);
        // Horner's scheme divides the polynomial by throat − x.
        let integrand = |t: f64| {
            let step = |(c, sum): (f64, f64), next: &f64| {
                let c = c * self.throat + next;
                (c, sum * x(t) + c)
            };
            2.0 * (self.throat / -self.coefficients[1..].iter().rev().fold((0.0, 0.0), step).1).sqrt()
        };
        let (count, width) = (4000, (1.0 - t) / 4000.0);
        let simpson = |n: i32| {
            let [a, b, c] = [0.0, 0.5, 1.0].map(|part| integrand(t + (f64::from(n) + part) * width));
            (a + 4.0 * b + c) * width / 6.0
        };
        let r = (-(0..count).map(simpson).sum::<f64>()).exp();
        (r, r * x(t))
    }
}

/// The pulse of `scalar-pulse.toml`, with K = 3.
pub struct Pulse {
    pub amplitude: f64,
    pub rate: f64,
    pub width: f64,
}

/// Ω, its slope, the C of A = C (3nn − δ)/r³, and the mass of Misner and Sharp.
type State = [f64; 4];

const STEPS: usize = 40_000;
/// The equation degenerates on scri, so the last steps are left out.
const LAST: usize = STEPS - 10;

pub struct Solution(Vec<State>);

pub fn radius(step: usize) -> f64 {
    step as f64 / STEPS as f64
}

/// The angular components of the physical extrinsic curvature.
fn expansion_rate(r: f64, [omega, _, c, _]: State) -> f64 {
    1.0 - c * (omega / r).powi(3)
}

impl Pulse {
    fn slopes(&self, r: f64, state @ [omega, slope, c, _]: State) -> State {
        if r == 0.0 {
            return [0.0, -0.5 / omega, 0.0, 0.0];
        }
        let (s, q) = ((r / self.width).powi(2), 1.0 - r * r);
        let bell = (-s).exp();
        let gradient = -2.0 * r * self.amplitude * bell * q * (2.0 + q / self.width.powi(2));
        let normal = omega.powi(3) * self.rate * s * bell;
        let (density, areal) = ((normal.powi(2) + (omega * gradient).powi(2)) / 2.0, r / omega);
        // The physical scalar curvature is 4ΩΔΩ − 6Ω′², and must be 16πρ − 6 + |K^TF|².
        let curvature = 16.0 * PI * density - 6.0 + 6.0 * (c / areal.powi(3)).powi(2);
        let flux = normal * gradient;
        [
            slope,
            (curvature + 6.0 * slope * slope) / (4.0 * omega) - 2.0 * slope / r,
            4.0 * PI * areal.powi(3) * flux,
            4.0 * PI
                * areal.powi(2)
                * (density * (1.0 - areal * slope) / omega - flux * areal * expansion_rate(r, state)),
        ]
    }

    /// By Runge and Kutta from the centre, until Ω vanishes or runs away.
    fn shoot(&self, central: f64) -> Vec<State> {
        let (mut states, h) = (vec![[central, 0.0, 0.0, 0.0]], radius(1));
        while let Some(&y) = states.last().filter(|y| states.len() <= LAST && (2.0 * h..2.0).contains(&y[0]))
        {
            let r = radius(states.len() - 1);
            let stage =
                |part: f64, k: State| self.slopes(r + part * h, [0, 1, 2, 3].map(|n| y[n] + part * h * k[n]));
            let first = self.slopes(r, y);
            let second = stage(0.5, first);
            let third = stage(0.5, second);
            let fourth = stage(1.0, third);
            states.push(
                [0, 1, 2, 3].map(|n| y[n] + h * (first[n] + 2.0 * (second[n] + third[n]) + fourth[n]) / 6.0),
            );
        }
        states
    }

    /// Near scri Ω is (1 − r²)/2, but for the fourth power of the distance.
    pub fn solve(&self) -> Solution {
        let miss = |central: f64| self.shoot(central).last().unwrap()[0] - (1.0 - radius(LAST).powi(2)) / 2.0;
        Solution(self.shoot(bisect(0.02, 0.6, miss)))
    }
}

impl Solution {
    pub fn omega(&self, step: usize) -> f64 {
        self.0[step][0]
    }

    /// What lies past the last step is added as a rectangle.
    pub fn bondi_mass(&self) -> f64 {
        self.0[LAST][3] + (self.0[LAST][3] - self.0[2 * LAST - STEPS][3])
    }

    /// Half the areal radius of the outermost marginal sphere.
    pub fn irreducible_mass(&self) -> Option<f64> {
        let areal = |step: usize| radius(step) / self.omega(step);
        let outgoing =
            |step: usize| 1.0 + areal(step) * (expansion_rate(radius(step), self.0[step]) - self.0[step][1]);
        let step = (1..LAST).rev().find(|&step| outgoing(step) < 0.0)?;
        let part = outgoing(step) / (outgoing(step) - outgoing(step + 1));
        Some((areal(step) * (1.0 - part) + areal(step + 1) * part) / 2.0)
    }
}
