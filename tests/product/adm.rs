//! The ordinary ADM constraints, by finite differences of what `eval` prints. Nothing of the
//! product's formulas is used.

use crate::harness::Scratch;
use crate::sphere::{PAIRS, Point, components};
use std::f64::consts::PI;

type Matrix = [[f64; 3]; 3];

/// Central differences of the eighth order.
const FIRST: [f64; 9] = [1.0 / 280.0, -4.0 / 105.0, 0.2, -0.8, 0.0, 0.8, -0.2, 4.0 / 105.0, -1.0 / 280.0];

fn sum(term: impl Fn(usize) -> f64) -> f64 {
    (0..3).map(term).sum()
}

fn matrix(entry: impl Fn(usize, usize) -> f64) -> Matrix {
    [0, 1, 2].map(|a| [0, 1, 2].map(|b| entry(a, b)))
}

fn inverse(m: Matrix) -> Matrix {
    let cofactor = |a: usize, b: usize| {
        m[(a + 1) % 3][(b + 1) % 3] * m[(a + 2) % 3][(b + 2) % 3]
            - m[(a + 1) % 3][(b + 2) % 3] * m[(a + 2) % 3][(b + 1) % 3]
    };
    matrix(|a, b| cofactor(b, a) / sum(|c| m[0][c] * cofactor(0, c)))
}

/// The sum of some terms, over the largest of them.
fn imbalance(terms: &[f64]) -> f64 {
    terms.iter().sum::<f64>().abs() / terms.iter().fold(0.0, |most, term| term.abs().max(most))
}

/// Both constraints at a point of `out.h5`, relative to their terms: the worse of them.
pub fn violation(scratch: &Scratch, center: Point, step: f64) -> f64 {
    measure(scratch, center, step, None)
}

/// The same with a cosmological constant. Any scalar field is read from the result.
pub fn violation_with_sources(scratch: &Scratch, center: Point, step: f64, lambda: f64) -> f64 {
    measure(scratch, center, step, Some(lambda))
}

/// Without a Λ the data are vacuum.
fn measure(scratch: &Scratch, center: Point, step: f64, lambda: Option<f64>) -> f64 {
    let (matter, lambda) = lambda.map_or(("", 0.0), |lambda| ("Omega,scalar,scalar_momentum,", lambda));
    // Two nested differences: along a by i − 4 steps, then along b by j − 4.
    let index = |a: usize, i: usize, b: usize, j: usize| ((a * 9 + i) * 3 + b) * 9 + j;
    let place = |n: usize| {
        let moves = [(n / 243, n / 27 % 9), (n / 9 % 3, n % 9)];
        [0, 1, 2].map(|c| {
            center[c] + step * moves.iter().filter(|m| m.0 == c).map(|m| m.1 as f64 - 4.0).sum::<f64>()
        })
    };
    let points: Vec<Point> = (0..729).map(place).collect();
    let values =
        scratch.eval(&points, &format!("--fields {matter}{},{}", components("gamma"), components("K")));
    let tensor = |stem: &str, n: usize| {
        let pair = |a: usize, b: usize| {
            PAIRS.iter().find(|pair| (pair.1, pair.2) == (a.min(b), a.max(b))).unwrap().0
        };
        matrix(|a, b| values[&format!("{stem}_{}", pair(a, b))][n])
    };
    let slope = |f: &dyn Fn(usize) -> f64| (0..9).map(|i| FIRST[i] * f(i)).sum::<f64>() / step;
    let christoffel = |along: usize, i: usize| {
        let up = inverse(tensor("gamma", index(along, i, 0, 4)));
        let d = [0, 1, 2].map(|c| matrix(|a, b| slope(&|j| tensor("gamma", index(along, i, c, j))[a][b])));
        [0, 1, 2].map(|a| matrix(|b, c| sum(|e| up[a][e] * (d[b][e][c] + d[c][e][b] - d[e][b][c])) / 2.0))
    };
    let lines = [0, 1, 2].map(|along| (0..9).map(|i| christoffel(along, i)).collect::<Vec<_>>());
    let mixed = |along: usize, i: usize| {
        let (up, k) = (inverse(tensor("gamma", index(along, i, 0, 4))), tensor("K", index(along, i, 0, 4)));
        matrix(|a, b| sum(|c| up[a][c] * k[c][b]))
    };
    let (up, gamma, k) = (inverse(tensor("gamma", index(0, 4, 0, 4))), lines[0][4], mixed(0, 4));
    let traced = |f: &dyn Fn(usize, usize) -> f64| sum(|a| sum(|b| up[a][b] * f(a, b)));
    let field = |name: &str, n: usize| if matter.is_empty() { 0.0 } else { values[name][n] };
    let gradient = [0, 1, 2].map(|a| slope(&|i| field("scalar", index(a, i, 0, 4))));
    let normal = field("Omega", index(0, 4, 0, 4)).powi(3) * field("scalar_momentum", index(0, 4, 0, 4));

    let hamiltonian = imbalance(&[
        traced(&|a, b| sum(|c| slope(&|i| lines[c][i][c][a][b]))),
        -traced(&|a, b| sum(|c| slope(&|i| lines[b][i][c][a][c]))),
        traced(&|a, b| sum(|c| sum(|d| gamma[c][c][d] * gamma[d][a][b] - gamma[c][b][d] * gamma[d][a][c]))),
        sum(|a| k[a][a]).powi(2),
        -sum(|a| sum(|b| k[a][b] * k[b][a])),
        -2.0 * lambda,
        -8.0 * PI * (normal * normal + traced(&|a, b| gradient[a] * gradient[b])),
    ]);
    let momentum = |b: usize| {
        let slopes = [0, 1, 2].map(|a| slope(&|i| mixed(a, i)[a][b]));
        let connection =
            [sum(|a| sum(|c| gamma[a][a][c] * k[c][b])), -sum(|a| sum(|c| gamma[c][a][b] * k[a][c]))];
        [
            &slopes[..],
            &connection,
            &[-slope(&|i| sum(|a| mixed(b, i)[a][a])), 8.0 * PI * normal * gradient[b]],
        ]
        .concat()
    };
    let terms = [0, 1, 2].map(momentum);
    // Where K_ab vanishes, so do all those terms. The curvature has their unit, but for one length.
    let least = lambda.abs() / up[0][0].sqrt();
    let largest = terms.iter().flatten().fold(least, |most, term| term.abs().max(most));
    let worst =
        terms.iter().map(|terms| terms.iter().sum::<f64>().abs() / largest).fold(hamiltonian, f64::max);
    if (hamiltonian + largest).is_finite() { worst } else { f64::INFINITY }
}
