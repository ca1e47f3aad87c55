//! Hübner's division along one line. The quotient q = f/g solves
//!
//! ```text
//! (d²/dx² − κ²)(g²q − gf) = 0
//! ```
//!
//! On a simple zero of g this is l'Hôpital's rule, so it is collocated on all nodes, with no boundary condition.

use crate::real::elementary::turn;
use crate::real::{Dd, Real, vectorised};

/// A square matrix, by rows.
type Matrix<T> = Vec<Vec<T>>;

fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    vectorised!(_simd => a.iter().zip(b).fold(T::default(), |sum, (&a, &b)| a.times_plus(b, sum)))
}

/// The first and the second derivative on the nodes cos(πk/n). Each row sums to zero.
fn derivatives(n: usize) -> [Matrix<Dd>; 2] {
    let nodes: Vec<Dd> = (0..=n).map(|k| turn(k, 2 * n).1).collect();
    let weight = |k: usize| [1.0, -1.0][k % 2] * if k.is_multiple_of(n) { 0.5 } else { 1.0 };
    let row = |i: usize, entry: &dyn Fn(usize, Dd) -> Dd| {
        let own =
            |j: usize| if i == j { Dd::default() } else { entry(j, Dd::new(1.0) / (nodes[i] - nodes[j])) };
        let mut row: Vec<Dd> = (0..=n).map(own).collect();
        row[i] = row.iter().fold(Dd::default(), |sum, &entry| sum - entry);
        row
    };
    let first: Matrix<Dd> =
        (0..=n).map(|i| row(i, &|j, near| near * Dd::new(weight(j) / weight(i)))).collect();
    let second =
        (0..=n).map(|i| row(i, &|j, near| Dd::new(2.0) * first[i][j] * (first[i][i] - near))).collect();
    [first, second]
}

/// The equation for one divisor.
pub struct Singular<T> {
    divisor: Vec<T>,
    /// (g²q)″ from q, and (gf)″ from f.
    sides: [Matrix<T>; 2],
}

impl<T: Real> Singular<T> {
    /// From the values of g on the nodes. If it has no zeros, q = f/g is imposed on both ends.
    pub fn new(g: &[Dd], has_zeros: bool) -> Self {
        let (n, two) = (g.len() - 1, Dd::new(2.0));
        let [first, second] = derivatives(n);
        let side = |is_left: bool| {
            let row = |i: usize| {
                let [g, slope, bend] = [g[i], dot(&first[i], g), dot(&second[i], g)];
                let zero = Dd::default();
                let [a, b, c] = match is_left {
                    _ if !has_zeros && i.is_multiple_of(n) => [zero, zero, if is_left { g * g } else { g }],
                    true => [g * g, two * two * g * slope, two * (slope * slope + g * bend)],
                    false => [g, two * slope, bend],
                };
                (0..=n)
                    .map(|j| T::narrow(a * second[i][j] + b * first[i][j] + if i == j { c } else { zero }))
                    .collect()
            };
            (0..=n).map(row).collect()
        };
        Self { divisor: g.iter().map(|&g| T::narrow(g)).collect(), sides: [true, false].map(side) }
    }

    /// Replaces the values of each dividend by those of its quotient, by Gaussian elimination with pivots.
    pub fn divide<'a>(&self, kappa_squared: f64, dividends: impl Iterator<Item = &'a mut [T]>) {
        let (g, shift) = (&self.divisor, T::of(kappa_squared));
        let mut rows: Vec<(usize, Vec<T>)> = self.sides[0].iter().cloned().enumerate().collect();
        rows.iter_mut().for_each(|(i, row)| row[*i] = row[*i] - shift * g[*i] * g[*i]);
        for k in 0..rows.len() {
            let size = |i: &usize| rows[*i].1[k].lead().abs();
            let largest = (k..rows.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(k);
            rows.swap(k, largest);
            let (above, below) = rows.split_at_mut(k + 1);
            let pivot = &above[k].1;
            vectorised!(_simd => for (_, row) in below.iter_mut() {
                let factor = row[k] / pivot[k];
                row[k] = factor;
                for (x, &p) in row[k + 1..].iter_mut().zip(&pivot[k + 1..]) {
                    *x = p.times_plus(-factor, *x);
                }
            });
        }
        let mut forward = Vec::new();
        for f in dividends {
            forward.clear();
            for (i, row) in &rows {
                forward.push(dot(&self.sides[1][*i], f) - shift * g[*i] * f[*i] - dot(row, &forward));
            }
            for (k, (_, row)) in rows.iter().enumerate().rev() {
                f[k] = (forward[k] - dot(&row[k + 1..], &f[k + 1..])) / row[k];
            }
        }
    }
}
