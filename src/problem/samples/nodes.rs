//! Which grid the values of a coordinate stand for.

use crate::reader::dataset::Reading;
use crate::spectral::{Axis, GridSize};
use std::f64::consts::{PI, TAU};

/// Coordinates may have passed through float32, or through text with six decimals.
const TOLERANCE: f64 = 2e-6;

#[derive(Clone)]
pub struct Coordinate {
    pub path: String,
    /// In radians, if the file gives degrees.
    pub values: Vec<f64>,
    /// Their rounding error.
    pub noise: f64,
    /// The dimension that it runs along, if its shape shows that.
    pub dimension: Option<usize>,
}

#[derive(Clone, PartialEq)]
pub struct Nodes {
    /// For each node in the order of a result, its index in the file.
    pub order: Vec<usize>,
    /// Pairs of indices in the file that are whole periods apart.
    pub repeats: Vec<[usize; 2]>,
    /// The first node of a periodic axis, within half a step of 0.
    pub origin: f64,
    /// Whether v_k = cos(π (k + ½)/n), the roots of T_n, in place of the extrema.
    pub are_roots: bool,
    /// How far the coordinates lie from the nodes, if that is more than their rounding.
    pub misfit: Option<f64>,
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).fold(0.0, crate::real::larger)
}

/// The equivalent within half a period of 0.
fn centred(value: f64, period: f64) -> f64 {
    value - period * (value / period).round()
}

impl Nodes {
    /// As in a result.
    pub fn standard(len: usize) -> Self {
        Self::in_order((0..len).collect())
    }

    /// Of an axis that the samples do not depend on.
    pub fn absent(axis: Axis) -> Self {
        Self::in_order(vec![0; GridSize::LIMITS[axis as usize].0 + usize::from(axis == Axis::V)])
    }

    fn in_order(order: Vec<usize>) -> Self {
        Self { order, repeats: Vec::new(), origin: 0.0, are_roots: false, misfit: None }
    }

    pub fn of(coordinate: &Coordinate, axis: Axis) -> Reading<Self> {
        let Coordinate { path, values, noise, .. } = coordinate;
        let found = if axis == Axis::V { Self::chebyshev(values) } else { Self::periodic(values, *noise) };
        let wanted = match axis {
            Axis::V => "v_k = cos(pi k/nv) or cos(pi (k + 1/2)/n), in either direction",
            _ => "equal steps over a whole period of 2 pi",
        };
        let (nodes, misfit) = found.filter(|&(_, misfit)| misfit <= TOLERANCE).ok_or_else(|| {
            let start: Vec<String> = values.iter().take(3).map(|value| format!("{value:.6}")).collect();
            let last = values.last().unwrap_or(&f64::NAN);
            format!("its coordinate {path} is not {wanted}: it runs {}, …, {last:.6}", start.join(", "))
        })?;
        Ok(Self { misfit: (misfit > 1e-13 + 16.0 * noise).then_some(misfit), ..nodes })
    }

    fn chebyshev(values: &[f64]) -> Option<(Self, f64)> {
        let mut order: Vec<usize> = (0..values.len()).collect();
        if values.first()? < values.last()? {
            order.reverse();
        }
        let n = values.len() as f64;
        let misfit = |angle: &dyn Fn(f64) -> f64| {
            largest(order.iter().enumerate().map(|(k, &index)| values[index] - angle(k as f64).cos()))
        };
        let (extrema, roots) = (misfit(&|k| PI * k / (n - 1.0)), misfit(&|k| PI * (k + 0.5) / n));
        Some((Self { are_roots: roots < extrema, ..Self::in_order(order) }, roots.min(extrema)))
    }

    /// In any order, from any origin, and with any repeats.
    fn periodic(values: &[f64], noise: f64) -> Option<(Self, f64)> {
        let mut around: Vec<f64> =
            values.iter().map(|value| (value - values[0] + 4.0 * TOLERANCE).rem_euclid(TAU)).collect();
        around.sort_by(f64::total_cmp);
        around.dedup_by(|later, earlier| *later - *earlier < 4.0 * TOLERANCE);
        let n = Some(around.len()).filter(|&n| n > 1)?;
        let step = TAU / n as f64;
        // The value nearest to 0 is rounded least. Nodes and midpoints are taken to be meant exactly.
        let origin = centred(values.iter().copied().min_by(|a, b| a.abs().total_cmp(&b.abs()))?, step);
        let scatter = largest(values.iter().map(|value| centred(value - origin, step)));
        let is_meant = |round: &f64| (origin - round).abs() <= 4.0 * (noise + scatter);
        let origin = [0.0, step / 2.0, -step / 2.0].into_iter().find(is_meant).unwrap_or(origin);

        let (mut order, mut repeats) = (vec![None; n], Vec::new());
        for (index, value) in values.iter().enumerate() {
            let node = (((value - origin) / step).round() as i64).rem_euclid(n as i64) as usize;
            let first = *order[node].get_or_insert(index);
            if first != index {
                repeats.push([first, index]);
            }
        }
        let misfit = largest(values.iter().map(|value| centred(value - origin, step)));
        Some((Self { repeats, origin, ..Self::in_order(order.into_iter().collect::<Option<_>>()?) }, misfit))
    }
}
