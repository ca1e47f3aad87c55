//! The approximate Killing vectors ξᴬ = εᴬᴮ∂_B z of a metric on the sphere.
//!
//! Their potentials z have the least shear for their size:
//!
//! ```text
//! λ = ∮ |(∇∇z)^TF|² dA / ∮ |∇z|² dA
//! ```
//!
//! That is the weak form of Owen's eigenproblem (Lovelace, Owen, Pfeiffer and Chu, arXiv:0805.4192,
//! appendix A), solved here in spherical harmonics.

use super::surface::{Angles, Basis, Calculus, Harmonics, shared};
use crate::runtime::Comm;
use nalgebra::DMatrix;

/// Added to λ, which is 0 for a true symmetry. On the unit sphere the fourth eigenvalue is 2.
const SHIFT: f64 = 0.05;
const MOST_ITERATIONS: usize = 400;

/// The two components of the shear and of the gradient in an orthonormal frame, each as the factors
/// of the derivatives of z. `metric` has q_θθ, q_θφ/sin θ and q_φφ/sin² θ, and `by` their derivatives.
fn operators(theta: f64, metric: [f64; 3], by: [[f64; 3]; 2]) -> [[f64; 5]; 4] {
    let (sin, cos) = theta.sin_cos();
    let whole = |hatted: [f64; 3]| [hatted[0], hatted[1] * sin, hatted[2] * sin * sin];
    let ([e, f, g], [e_u, f_u, g_u], [e_w, f_w, g_w]) = (whole(metric), whole(by[0]), whole(by[1]));
    let (f_u, g_u) = (f_u + metric[1] * cos, g_u + 2.0 * metric[2] * sin * cos);
    let christoffel = [[e_u / 2.0, f_u - e_w / 2.0], [e_w / 2.0, g_u / 2.0], [f_w - g_u / 2.0, g_w / 2.0]];
    let (skew, across) = (f / e, g - f * f / e);
    let parts = |[u, w, second @ ..]: [f64; 5]| {
        let raised = [g * u - f * w, e * w - f * u].map(|x| x / (e * across));
        let [uu, uw, ww] =
            [0, 1, 2].map(|n| second[n] - christoffel[n][0] * raised[0] - christoffel[n][1] * raised[1]);
        let plus = (uu / e - (ww - 2.0 * skew * uw + skew * skew * uu) / across) / 2.0;
        let cross = (uw - skew * uu) / (e * across).sqrt();
        [2_f64.sqrt() * plus, 2_f64.sqrt() * cross, u / e.sqrt(), (w - skew * u) / across.sqrt()]
    };
    let columns = [0, 1, 2, 3, 4].map(|n| parts([0, 1, 2, 3, 4].map(|m| f64::from(m == n))));
    [0, 1, 2, 3].map(|part| columns.map(|column| column[part]))
}

/// Collective: the matrices of the two integrals. The ranks share the points, and two threads
/// the matrices.
fn integrals(comm: &Comm, angles: Angles, metric: &[Vec<f64>; 3], basis: Basis) -> [DMatrix<f64>; 2] {
    let (calculus, weights) = (Calculus::new(angles), angles.weights());
    let slopes = metric.each_ref().map(|part| calculus.derivatives(part));
    let weighted = |point: usize| {
        let q = metric.each_ref().map(|part| part[point]);
        let root = (weights[point / angles.nw] * (q[0] * q[2] - q[1] * q[1]).sqrt()).sqrt();
        let by = [0, 1].map(|order| slopes.each_ref().map(|slopes| slopes[order][point]));
        operators(angles.at(point)[0], q, by).map(|factors| factors.map(|factor| root * factor))
    };
    let (own, harmonics) = (comm.block(angles.points()), Harmonics::new(basis, angles));
    let factors: Vec<[[f64; 5]; 4]> = own.clone().map(weighted).collect();
    let size = basis.size();
    let gram = |first: usize| {
        let mut values = Vec::with_capacity(2 * own.len() * size);
        for member in 0..size {
            for (point, factors) in own.clone().zip(&factors) {
                let [_, slopes @ ..] = harmonics.at(member, point);
                let applied =
                    |factors: &[f64; 5]| factors.iter().zip(slopes).map(|(a, b)| a * b).sum::<f64>();
                values.extend(factors[first..first + 2].iter().map(applied));
            }
        }
        let values = DMatrix::from_vec(2 * own.len(), size, values);
        values.transpose() * values
    };
    let mut matrices = shared(2, own.len() * size, |n| gram(2 * n));
    matrices.iter_mut().for_each(|matrix| comm.all_sum_each(matrix.as_mut_slice()));
    matrices.try_into().expect("there are two")
}

/// Collective: three columns of coefficients that span the potentials of the three least λ, if
/// those stand apart from the rest. `metric` is as for [`operators`], and has an area near 4π.
pub fn potentials(comm: &Comm, angles: Angles, metric: &[Vec<f64>; 3], basis: Basis) -> Option<DMatrix<f64>> {
    let nw = 2 * basis.order + 2 + (angles.nw / 2).min(basis.order + 4);
    let nodes = Angles { nu: basis.degree * 3 / 2 + 8, nw: nw + nw % 2 };
    let [shear, gradient] =
        integrals(comm, nodes, &metric.each_ref().map(|part| angles.resample(part, nodes)), basis);
    let factor = (shear + &gradient * SHIFT).cholesky()?;
    let mut span = DMatrix::identity(basis.size(), 3);
    for _ in 0..MOST_ITERATIONS {
        let next = factor.solve(&(&gradient * &span)).qr().q();
        let change = (&next - &span * span.tr_mul(&next)).amax();
        span = next;
        if change < 1e-13 {
            return Some(span);
        }
    }
    None
}
