//! The BFGS search for a minimum, with gradients by differences. It copes with kinks in the cost.

use std::array::from_fn;

const DIFFERENCE: f64 = 1e-6;
const MOST_STEPS: usize = 120;
const MOST_TRIALS: usize = 20;
const PATIENCE: usize = 8;

fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The cost is positive, finite at `point`, and infinite where a point is not allowed. The search
/// ends when `PATIENCE` steps together `gain` less than this share of it.
pub fn minimum<const N: usize>(cost: impl Fn(&[f64; N]) -> f64, mut point: [f64; N], gain: f64) -> [f64; N] {
    // Of the logarithm.
    let gradient = |point: &[f64; N], value: f64| -> [f64; N] {
        from_fn(|n| {
            let mut nudged = *point;
            nudged[n] += DIFFERENCE;
            (cost(&nudged) / value - 1.0) / DIFFERENCE
        })
    };
    let mut inverse: [[f64; N]; N] = from_fn(|n| from_fn(|m| if m == n { 0.01 } else { 0.0 }));
    let mut values = vec![cost(&point)];
    let mut slope = gradient(&point, values[0]);
    for count in 0..MOST_STEPS {
        let (value, direction) = (values[count], inverse.map(|row| -dot(&row, &slope)));
        let fall = dot(&direction, &slope);
        // Bisects until the cost has fallen and its slope has eased.
        let (mut short, mut long, mut share, mut found) = (0.0, f64::INFINITY, 1.0, None);
        for _ in 0..MOST_TRIALS {
            let next = from_fn(|n| point[n] + share * direction[n]);
            let there = cost(&next);
            if there < value / (1.0 - 1e-4 * share * fall) {
                let new_slope = gradient(&next, there);
                (short, found) = (share, Some((next, there, new_slope)));
                if dot(&direction, &new_slope) > 0.9 * fall {
                    break;
                }
            } else {
                long = share;
            }
            share = if long.is_finite() { 0.5 * (short + long) } else { 2.0 * short };
        }
        let Some((next, there, new_slope)) = found else { break };
        let (step, change) = (from_fn(|n| next[n] - point[n]), from_fn(|n| new_slope[n] - slope[n]));
        let (curvature, image) = (dot(&step, &change), inverse.map(|row| dot(&row, &change)));
        if curvature > 0.0 {
            let weight = 1.0 + dot(&change, &image) / curvature;
            let update = |n: usize, m: usize| step[n] * (weight * step[m] - image[m]) - image[n] * step[m];
            inverse = from_fn(|n| from_fn(|m| inverse[n][m] + update(n, m) / curvature));
        }
        (point, slope) = (next, new_slope);
        values.push(there);
        if count >= PATIENCE && there > (1.0 - gain) * values[count - PATIENCE] {
            break;
        }
    }
    point
}
