//! The real zeros of a Chebyshev series in [−1, 1].

use super::chebyshev::sum_series;
use crate::real::{Dd, Real};

/// Higher multiplicities are counted as this.
const HIGHEST_MULTIPLICITY: usize = 16;

fn derivative(series: &[Dd]) -> Vec<Dd> {
    let mut slope = vec![Dd::default(); series.len() + 1];
    for k in (1..series.len()).rev() {
        slope[k - 1] = slope[k + 1] + series[k] * Dd::new(2.0 * k as f64);
    }
    slope[0] = slope[0] * Dd::new(0.5);
    slope.truncate((series.len() - 1).max(1));
    slope
}

fn values(series: &[Dd], points: &[Dd]) -> Vec<Dd> {
    let mut sums = points.to_vec();
    sum_series(series, points, &mut sums);
    sums
}

/// A zero between each two neighbouring points where the signs differ, by bisection.
fn crossings(series: &[Dd], points: &[Dd]) -> Vec<Dd> {
    let negative: Vec<bool> = values(series, points).iter().map(|value| value.hi < 0.0).collect();
    let mut brackets: Vec<[Dd; 2]> = (1..points.len())
        .filter(|&i| negative[i - 1] != negative[i])
        .map(|i| if negative[i] { [points[i - 1], points[i]] } else { [points[i], points[i - 1]] })
        .collect();
    let mut middles = Vec::new();
    for _ in 0..106 {
        middles = brackets.iter().map(|&[a, b]| (a + b) * Dd::new(0.5)).collect();
        for ((bracket, &middle), value) in brackets.iter_mut().zip(&middles).zip(values(series, &middles)) {
            bracket[usize::from(value.hi < 0.0)] = middle;
        }
    }
    middles
}

/// The zeros in rising order, each as often as its multiplicity, of a series known to ±`noise`.
pub fn zeros(series: &[Dd], noise: f64) -> Vec<f64> {
    let count = 16 * series.len() + 64;
    let fine: Vec<Dd> =
        (0..=count).map(|j| Dd::of(-(std::f64::consts::PI * j as f64 / count as f64).cos())).collect();
    // The series is monotonic between these, and can only touch zero at one of them.
    let mut turning = vec![Dd::new(-1.0)];
    turning.extend(crossings(&derivative(series), &fine));
    turning.push(Dd::new(1.0));
    let touching = turning.iter().zip(values(series, &turning)).filter(|(_, value)| value.hi.abs() <= noise);
    let mut found: Vec<Dd> = touching.map(|(&x, _)| x).chain(crossings(series, &turning)).collect();
    found.sort_by(|a, b| a.hi.total_cmp(&b.hi));

    // Rouché: the Taylor term t_m x^m that first rises above the noise counts the zeros within.
    let mut clusters = vec![(f64::INFINITY, 1); found.len()];
    let mut taylor = series.to_vec();
    for order in 1..series.len().min(HIGHEST_MULTIPLICITY + 1) {
        taylor = derivative(&taylor).iter().map(|&c| c / Dd::new(order as f64)).collect();
        for (cluster, term) in clusters.iter_mut().zip(values(&taylor, &found)) {
            let radius = (1e4 * noise / term.hi.abs()).powf(1.0 / order as f64);
            if radius < cluster.0 {
                *cluster = (radius, order);
            }
        }
    }
    let mut zeros: Vec<f64> = Vec::new();
    for (x, (radius, multiplicity)) in found.iter().zip(clusters) {
        if zeros.last().is_none_or(|last| x.hi - last > 2.0 * radius) {
            let place = if x.hi.abs() <= radius.min(1e-6) { 0.0 } else { x.hi };
            zeros.extend(std::iter::repeat_n(place, multiplicity));
        }
    }
    zeros
}
