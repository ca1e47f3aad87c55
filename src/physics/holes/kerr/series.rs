//! h and A of a [slice of constant K](super::cmc) in the unit ball, as short series.
//!
//! With the radius y, n = x/y, a vector c along the spin, μ = c·n, e = c − μn and v = c × n, both h − flat and
//! y³A − C (3 n⊗n − flat) are sums of
//!
//! ```text
//! n⊗n      μ (n⊗e + e⊗n)      v⊗v      n⊗v + v⊗n      μ (e⊗v + v⊗e)
//! ```
//!
//! A is taken up to a trace, and φ is chosen so that h lacks the last. Each factor is a polynomial in μ² and log y.
//! Those of h also hold (1 − y²)/y, and that of v⊗v another 1 − y², so scri is round and shear-free at any degree.

use super::cmc::{ANGULAR, Slice, angles, fractions};
use super::collocation::chebyshev;
use super::tensors::{both_ways, square};
use crate::atlas::vector::{cross, difference, dot, scaled};
use crate::expr::Term;
use crate::geometry::{Symmetric, Vector};
use nalgebra::{DMatrix, DVector};

/// The terms in log y, and in μ².
const DEGREES: [usize; 2] = [13, 4];
const TERMS: usize = DEGREES[0] * DEGREES[1];
/// For each of the four factors of h, the power of 1 − y².
const FADES: [i32; 4] = [1, 1, 2, 1];

/// The four factors of h and the five of A, for a mass of 1, on the nodes of the slice.
pub struct Samples(Vec<[f64; 9]>);

/// The w of Φ² (dφ + w dξ)² on one sphere, from ∂w/∂θ = −twist. It has no mean, with the weight of v⊗v.
fn connection(twist: &[f64]) -> [f64; ANGULAR] {
    let wave = |j: usize, theta: f64| {
        let rate = 2.0 * j as f64;
        let overlap: f64 = angles().iter().zip(twist).map(|(at, twist)| twist * (rate * at).sin()).sum();
        2.0 * overlap / ANGULAR as f64 * (rate * theta).cos() / rate
    };
    let w = angles().map(|theta| (1..ANGULAR).map(|j| wave(j, theta)).sum::<f64>());
    let weights = angles().map(|theta| theta.sin().powi(3));
    let mean = w.iter().zip(weights).map(|(w, weight)| w * weight).sum::<f64>() / weights.iter().sum::<f64>();
    w.map(|w| w - mean)
}

impl Samples {
    /// They are still multiplied by the one component of their tensor in the orthonormal frame of the flat metric.
    pub fn new(slice: &Slice) -> Self {
        let values = slice.sample();
        let connections = Vec::from_iter(values[12].chunks(ANGULAR).flat_map(connection));
        let at = |(point, w): (usize, f64)| {
            let (sin, areal) = (angles()[point % ANGULAR].sin(), values[2][point]);
            let in_frame = |first: usize| {
                let [nn, nt, tt, np, tp, pp] = std::array::from_fn(|n| values[first + n][point] / areal);
                let parts =
                    [nn + w * (2.0 * np + w * pp), nt + w * tp, pp / (sin * sin), (np + w * pp) / sin];
                (parts, tp / sin, tt)
            };
            let ((h, ..), (k, last, trace)) = (in_frame(0), in_frame(6));
            let a = [0, 1, 2, 3].map(|n| (k[n] - trace * h[n]) * areal.powf(1.5));
            [h[0] - 1.0, h[1], h[2] - 1.0, h[3], a[0], a[1], a[2], a[3], last * areal.powf(1.5)]
        };
        Self(connections.into_iter().enumerate().map(at).collect())
    }

    /// The C that is nearest to A on the throat.
    pub fn c(&self) -> f64 {
        let weights = angles().map(f64::sin);
        let sum: f64 = self.0.iter().zip(weights).map(|(values, weight)| values[4] * weight).sum();
        sum / (3.0 * weights.iter().sum::<f64>())
    }

    /// The coefficients, by least squares, for a hole of this mass and this length of the vector c.
    pub fn fit(&self, depth: f64, mass: f64, c: f64, length: f64) -> Option<Vec<f64>> {
        let (angles, fractions) = (angles(), fractions());
        let factor = |part: usize| {
            let (mut matrix, mut values) =
                (DMatrix::zeros(self.0.len(), TERMS), DVector::zeros(self.0.len()));
            for (point, all) in self.0.iter().enumerate() {
                let ((sin, cos), z) = (angles[point % ANGULAR].sin_cos(), fractions[point / ANGULAR]);
                let fade = -(2.0 * (z - 1.0) * depth).exp_m1();
                let (across, mu) = (length * sin, length * cos);
                let shapes = [1.0, -mu * across, across * across, across, -mu * across * across];
                let (shape, value) = match part {
                    0..4 => (shapes[part], all[part] * (z * depth).exp() / fade.powi(FADES[part])),
                    // Up to a trace in h, the term in C is 3C n⊗n + C (h − flat).
                    _ => {
                        let of_c = [3.0 + all[0], all[1], all[2], all[3], 0.0][part - 4];
                        (shapes[part - 4], mass * mass * all[part] - c * of_c)
                    }
                };
                // Near scri, A has the error of the slice times r³.
                let weight = sin.sqrt() * if part < 4 { 1.0 } else { fade.powi(3) };
                values[point] = weight * value;
                for term in 0..TERMS {
                    let radial = ((term / DEGREES[1]) as f64 * (2.0 * z - 1.0).acos()).cos();
                    matrix[(point, term)] = weight * shape * radial * mu.powi(2 * (term % DEGREES[1]) as i32);
                }
            }
            let (q, r) = matrix.qr().unpack();
            r.solve_upper_triangular(&q.tr_mul(&values))
        };
        let factors: Option<Vec<DVector<f64>>> = (0..9).map(factor).collect();
        Some(factors?.iter().flatten().copied().collect())
    }
}

/// h − flat and y³A less the term in C, on a slice whose throat has the radius exp(−`depth`).
pub fn tensors<'g>(
    coefficients: &[f64],
    depth: f64,
    y: Term<'g>,
    n: Vector<'g>,
    c: Vector<'g>,
) -> [Symmetric<'g>; 2] {
    let (graph, mu, v) = (y.graph, dot(c, n), cross(c, n));
    let (e, radial) = (difference(c, scaled(n, mu)), chebyshev(1.0 + 2.0 / depth * y.log(), DEGREES[0]));
    let factor = |part: usize| {
        let own = &coefficients[part * TERMS..];
        (0..DEGREES[1]).rfold(graph.number(0.0), |higher, power| {
            let terms = radial.iter().enumerate().map(|(i, &t)| own[i * DEGREES[1] + power] * t);
            terms.fold(higher * (mu * mu), |sum, term| sum + term)
        })
    };
    let tensor = |[nn, ne, vv, nv, ev]: [Term<'g>; 5]| {
        both_ways(n, [0, 1, 2].map(|i| 0.5 * nn * n[i] + ne * mu * e[i] + nv * v[i]))
            + both_ways(v, scaled(e, ev * mu))
            + square(v) * vv
    };
    let (near, fade) = ((-depth).exp() / y, 1.0 - y * y);
    let h = [0, 1, 2, 3].map(|part| factor(part) * (near * fade.powi(FADES[part])));
    [tensor([h[0], h[1], h[2], h[3], graph.number(0.0)]), tensor([4, 5, 6, 7, 8].map(factor))]
}
