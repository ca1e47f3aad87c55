//! Spectral derivatives of scalars on the sphere, as products of small matrices.

use super::angles::Angles;
use nalgebra::DMatrix;
use std::f64::consts::PI;

/// The first or the second derivative of values at an even number `n` of steps around a circle.
fn around_circle(n: usize, order: usize) -> DMatrix<f64> {
    let weight = |offset: usize| {
        let ((sin, cos), sign) = ((PI * offset as f64 / n as f64).sin_cos(), [-0.5, 0.5][offset % 2]);
        sign * if order == 1 { cos / sin } else { 1.0 / (sin * sin) }
    };
    let mut weights: Vec<f64> = (1..n).map(weight).collect();
    weights.insert(0, if order == 1 { 0.0 } else { -weights.iter().sum::<f64>() });
    DMatrix::from_fn(n, n, |here, there| weights[(n + there - here) % n])
}

pub struct Calculus {
    pub angles: Angles,
    by_theta: [DMatrix<f64>; 2],
    by_phi: [DMatrix<f64>; 2],
}

impl Calculus {
    pub fn new(angles: Angles) -> Self {
        let [by_theta, by_phi] =
            [2 * angles.nu, angles.nw].map(|n| [1, 2].map(|order| around_circle(n, order)));
        Self { angles, by_theta, by_phi }
    }

    /// Here and along φ the first value is taken off, so that a constant leaves no rounding error.
    fn along_theta(&self, f: &[f64], order: usize) -> Vec<f64> {
        let (angles @ Angles { nu, nw }, half) = (self.angles, self.angles.nw / 2);
        let circles = DMatrix::from_fn(2 * nu, half, |i, j| f[angles.on_circle(i, j)] - f[j]);
        let (slopes, sign) = (&self.by_theta[order - 1] * circles, if order == 1 { -1.0 } else { 1.0 });
        let at = |i: usize, j: usize| {
            if j < half { slopes[(i, j)] } else { sign * slopes[(2 * nu - 1 - i, j - half)] }
        };
        (0..nu * nw).map(|point| at(point / nw, point % nw)).collect()
    }

    /// By θ, φ, θθ, θφ and φφ.
    pub fn derivatives(&self, f: &[f64]) -> [Vec<f64>; 5] {
        let Angles { nu, nw } = self.angles;
        let rings = DMatrix::from_fn(nw, nu, |j, i| f[i * nw + j] - f[i * nw]);
        let [w, ww]: [Vec<f64>; 2] = self.by_phi.each_ref().map(|matrix| (matrix * &rings).data.into());
        let uw = self.along_theta(&w, 1);
        [self.along_theta(f, 1), w, self.along_theta(f, 2), uw, ww]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn harmonics_are_eigenfunctions_of_the_laplacian() {
        let angles = Angles { nu: 24, nw: 12 };
        // xz and y, of the degrees 2 and 1.
        let parts = |point| {
            let [u, w] = angles.at(point);
            [u.sin() * w.cos() * u.cos(), u.sin() * w.sin()]
        };
        let f: Vec<f64> = (0..angles.points()).map(|point| parts(point).iter().sum()).collect();
        let [u, _, uu, _, ww] = Calculus::new(angles).derivatives(&f);
        for n in 0..angles.points() {
            let laplacian = uu[n] + u[n] / angles.at(n)[0].tan() + ww[n] / angles.at(n)[0].sin().powi(2);
            assert!((laplacian + 6.0 * parts(n)[0] + 2.0 * parts(n)[1]).abs() < 1e-11);
        }
    }
}
