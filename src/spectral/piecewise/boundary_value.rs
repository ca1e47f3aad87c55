//! a₂y″ + a₁y′ + a₀y = f on [0, 1], where a₂ vanishes at both ends and only one solution is regular.
//!
//! The tau method solves each piece for given values at its breaks. Those follow from a continuous slope.

use super::function::Piecewise;
use super::series::{MOST_TERMS, Series};
use crate::real::Dd;

/// A square matrix after Gauss's elimination with partial pivoting.
struct Factors {
    rows: Vec<Vec<Dd>>,
    order: Vec<usize>,
}

impl Factors {
    fn new(mut rows: Vec<Vec<Dd>>) -> Self {
        let mut order = Vec::from_iter(0..rows.len());
        for k in 0..rows.len() {
            let size = |row: &usize| rows[*row][k].hi.abs();
            let best = (k..rows.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(k);
            rows.swap(k, best);
            order.swap(k, best);
            let (above, below) = rows.split_at_mut(k + 1);
            for row in below.iter_mut().filter(|row| row[k].hi != 0.0) {
                row[k] = row[k] / above[k][k];
                (k + 1..row.len()).for_each(|j| row[j] = row[j] - row[k] * above[k][j]);
            }
        }
        Self { rows, order }
    }

    fn solve(&self, right: impl Fn(usize) -> Dd) -> Series {
        let mut y: Vec<Dd> = self.order.iter().map(|&row| right(row)).collect();
        for (k, row) in self.rows.iter().enumerate() {
            y[k] = (0..k).fold(y[k], |rest, j| rest - row[j] * y[j]);
        }
        for (k, row) in self.rows.iter().enumerate().rev() {
            y[k] = (k + 1..y.len()).fold(y[k], |rest, j| rest - row[j] * y[j]) / row[k];
        }
        Series(y)
    }
}

struct Piece {
    factors: Factors,
    /// The first rows, which are the equation's. The others give the values at breaks.
    equations: usize,
    /// The solutions for f = 0 that are 1 at the start, and 1 at the end. There is none for a singular end.
    homogeneous: [Series; 2],
}

impl Piece {
    /// The `coefficients` are for derivatives by the piece's own variable.
    fn new(coefficients: [Series; 3], has_value: [bool; 2]) -> Self {
        let column = |k: usize| {
            let y = Series((0..=k).map(|j| Dd::new(f64::from(j == k))).collect());
            let slope = y.derivative();
            let [a0, a1, a2] = &coefficients;
            y.times(a0).plus(&slope.times(a1)).plus(&slope.derivative().times(a2))
        };
        let columns: Vec<Series> = (0..MOST_TERMS).map(column).collect();
        let ends: Vec<usize> = (0..2).filter(|&end| has_value[end]).collect();
        let equations = MOST_TERMS - ends.len();
        let mut rows: Vec<Vec<Dd>> = (0..equations)
            .map(|row| columns.iter().map(|column| column.coefficient(row)).collect())
            .collect();
        let value = |end: usize, k: usize| Dd::new(if end == 0 && k % 2 == 1 { -1.0 } else { 1.0 });
        rows.extend(ends.iter().map(|&end| (0..MOST_TERMS).map(|k| value(end, k)).collect()));
        let factors = Factors::new(rows);
        let is_at = |row: usize, end: usize| row >= equations && ends[row - equations] == end;
        let homogeneous = [0, 1].map(|end| factors.solve(|row| Dd::new(f64::from(is_at(row, end)))));
        Self { factors, equations, homogeneous }
    }
}

/// The left side, ready for any f. The homogeneous solutions must not oscillate.
pub struct Operator(Vec<Piece>);

impl Operator {
    /// From a₀, a₁ and a₂, on at least two pieces.
    pub fn new(coefficients: [&Piecewise; 3]) -> Self {
        let count = coefficients[0].pieces.len();
        let piece = |piece: usize| {
            let half = coefficients[0].extent(piece).1;
            let scaled =
                |order: usize| coefficients[order].pieces[piece].scaled(Dd::new(half.powi(-(order as i32))));
            Piece::new([0, 1, 2].map(scaled), [piece > 0, piece + 1 < count])
        };
        Self((0..count).map(piece).collect())
    }

    pub fn solve(&self, f: &Piecewise) -> Piecewise {
        let particular = f.map(|piece, series| {
            let Piece { factors, equations, .. } = &self.0[piece];
            factors.solve(|row| if row < *equations { series.coefficient(row) } else { Dd::default() })
        });
        // The slopes of a piece's three solutions at t = ±1.
        let slopes = |piece: usize, t: f64| {
            let [first, second] = &self.0[piece].homogeneous;
            [&particular.pieces[piece], first, second]
                .map(|y| y.derivative().at(Dd::new(t)) / Dd::new(f.extent(piece).1))
        };
        // Thomas's algorithm: the value at each break is `offset` + `factor` times that at the next.
        let mut rules = vec![[Dd::default(); 2]];
        for next in 1..self.0.len() {
            let (left, right, [offset, factor]) =
                (slopes(next - 1, 1.0), slopes(next, -1.0), rules[next - 1]);
            let diagonal = left[1] * factor + left[2] - right[1];
            rules.push([(right[0] - left[0] - left[1] * offset) / diagonal, right[2] / diagonal]);
        }
        let mut values = vec![Dd::default(); rules.len() + 1];
        for (n, &[offset, factor]) in rules.iter().enumerate().rev() {
            values[n] = offset + factor * values[n + 1];
        }
        particular.map(|piece, series| {
            let [first, second] = &self.0[piece].homogeneous;
            series.plus(&first.scaled(values[piece])).plus(&second.scaled(values[piece + 1]))
        })
    }
}
