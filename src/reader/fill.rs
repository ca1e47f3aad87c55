//! A smooth filling of a hole, for evolution codes that do not excise.
//!
//! Along each row, the field's Taylor polynomial of degree 4 about the sphere fades into the field's
//! mean on the sphere, with the weight exp(−(t/T)⁸) at t = log(ρ_sphere/ρ). So four derivatives are
//! continuous across the sphere, and all of them elsewhere.

use super::ResultFile;
use super::locate::Sample;
use super::matrix::Matrix;
use crate::atlas::Map;
use crate::error::Result;
use crate::schema::field::{Field, Quantity};
use crate::spectral::Rows;

/// T: the weight has fallen to 1/e at half of the radius.
const FADE_DEPTH: f64 = std::f64::consts::LN_2;
/// A thin shell says little of what lies far inside it, so T is at most this fraction of its depth.
const FADE_FRACTION: f64 = 0.3;
/// Past this many T, the weight is below 1e-47.
const FADE_END: f64 = 1.8;

/// The weight of the Taylor polynomial at the height v < −1.
fn weight(map: &Map, v: f64) -> f64 {
    let depth = FADE_DEPTH.min(FADE_FRACTION * (map.outer.hi / map.inner()).ln());
    let t = (map.inner() / map.radius(v, |value| value.hi, f64::exp)).ln();
    if t < FADE_END * depth { (-(t / depth).powi(8)).exp() } else { 0.0 }
}

/// With x = value/edge − 1, edge·(1 + x + x⁶): the same to fifth order, and above 0.41 edge.
fn positive(value: f64, edge: f64) -> f64 {
    value + edge * (value / edge - 1.0).powi(6)
}

/// The same for each eigenvalue of a metric, relative to the metric on the edge.
fn positive_definite(value: [f64; 6], edge: [f64; 6]) -> [f64; 6] {
    let change = Matrix::symmetric(std::array::from_fn(|c| value[c] - edge[c]));
    let x = Matrix::symmetric(edge).inverse() * change;
    (Matrix::symmetric(value) + (0..5).fold(change, |power, _| power * x)).components()
}

impl ResultFile {
    /// Each of `inputs` at the samples of one hole. With any component of h they hold all six.
    pub(super) fn filled(
        &self,
        patch: usize,
        map: &Map,
        inputs: &[Field],
        samples: &[Sample],
    ) -> Result<Vec<Vec<f64>>> {
        let weights: Vec<f64> = samples.iter().map(|sample| weight(map, sample.place[1])).collect();
        let near: Vec<usize> = (0..samples.len()).filter(|&n| weights[n] > 0.0).collect();
        let places: Vec<[f64; 3]> = near.iter().map(|&n| samples[n].place).collect();
        let mut columns = Vec::new();
        let mut sums = Vec::new();
        self.sums(patch, inputs, &places, Some(Rows::Taylor), |_, source, values| {
            columns.push(vec![source.inner_mean; samples.len()]);
            sums.push((near.iter().map(|&n| source.factor(samples[n].profile)).collect::<Vec<_>>(), values));
        })?;
        let (factors, mut taylor): (Vec<_>, Vec<_>) = sums.into_iter().unzip();
        self.keep_positive(patch, inputs, &places, &mut taylor)?;
        for ((column, factors), taylor) in columns.iter_mut().zip(factors).zip(taylor) {
            for ((&n, factor), value) in near.iter().zip(factors).zip(taylor) {
                column[n] += weights[n] * (factor * value - column[n]);
            }
        }
        Ok(columns)
    }

    /// Mends the Taylor polynomials of ω, φ and h.
    fn keep_positive(
        &self,
        patch: usize,
        inputs: &[Field],
        places: &[[f64; 3]],
        taylor: &mut [Vec<f64>],
    ) -> Result<()> {
        let on_sphere: Vec<[f64; 3]> = places.iter().map(|&[u, _, w]| [u, -1.0, w]).collect();
        let edges = |fields: &[Field]| {
            let mut edges = Vec::new();
            self.sums(patch, fields, &on_sphere, Some(Rows::Taylor), |_, _, values| edges.push(values))?;
            Ok(edges)
        };
        let index = |field: Field| inputs.iter().position(|&input| input == field);
        for field in [Quantity::Boundary, Quantity::Unknown].map(Field::from) {
            if let Some(index) = index(field) {
                let edge: Vec<Vec<f64>> = edges(&[field])?;
                taylor[index]
                    .iter_mut()
                    .zip(&edge[0])
                    .for_each(|(value, &edge)| *value = positive(*value, edge));
            }
        }
        let metric: Vec<Field> = Quantity::Metric.components().collect();
        if let Some(indices) = metric.iter().map(|&field| index(field)).collect::<Option<Vec<usize>>>() {
            let edge = edges(&metric)?;
            for n in 0..places.len() {
                let value = std::array::from_fn(|c| taylor[indices[c]][n]);
                let mended = positive_definite(value, std::array::from_fn(|c| edge[c][n]));
                indices.iter().zip(mended).for_each(|(&index, value)| taylor[index][n] = value);
            }
        }
        Ok(())
    }
}
