//! The curve on which the rows of a patch end, as their height at each angle.

use crate::atlas::slab::Lines;
use crate::expr::{Term, at_points};
use crate::real::Dd;
use crate::real::elementary::sin_cos;
use crate::spectral::Axis;
use nalgebra::{DMatrix, DVector};
use std::f64::consts::TAU;

/// The angles at which curves are sampled while the patches are laid out.
pub const ANGLES: usize = 256;
/// From two digits, these steps of Newton's method reach all 31.
const NEWTON_STEPS: usize = 7;
/// The degrees that are tried for a smooth curve. A higher one would ask too much of the grid.
const DEGREES: [usize; 12] = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48];
const LAWSON_STEPS: usize = 25;

pub fn angle(index: usize) -> f64 {
    TAU * index as f64 / ANGLES as f64
}

/// Linear interpolation between equal steps of a period.
pub fn between_samples(samples: &[f64], angle: f64) -> f64 {
    let position = angle.rem_euclid(TAU) / TAU * samples.len() as f64;
    let [before, after] = [0, 1].map(|step| samples[(position as usize + step) % samples.len()]);
    before + position.fract() * (after - before)
}

#[derive(Clone)]
pub enum Outline {
    /// The zero of ω that is near these samples.
    Zero(Vec<f64>),
    /// The coefficients of 1, cos θ, sin θ, cos 2θ, and so on.
    Series(Vec<f64>),
}

impl Outline {
    /// The highest mode that was put into it.
    pub fn degree(&self) -> usize {
        match self {
            Self::Zero(_) => 0,
            Self::Series(coefficients) => coefficients.len() / 2,
        }
    }

    /// The heights at some angles, unless a zero has been lost.
    pub fn at(&self, omega: Term<'_>, lines: Lines, angles: &[Dd]) -> Option<Vec<Dd>> {
        match self {
            Self::Zero(samples) => {
                let guess = |&angle: &Dd| [angle, Dd::new(between_samples(samples, angle.hi)), Dd::default()];
                polished(along(omega, lines), angles.iter().map(guess).collect())
            }
            Self::Series(coefficients) => {
                Some(angles.iter().map(|&angle| sum(coefficients, angle)).collect())
            }
        }
    }

    /// The heights at all [`ANGLES`].
    pub fn samples(&self, omega: Term<'_>, lines: Lines) -> Option<Vec<f64>> {
        let angles: Vec<Dd> = (0..ANGLES).map(|index| Dd::new(angle(index))).collect();
        Some(self.at(omega, lines, &angles)?.iter().map(|height| height.hi).collect())
    }

    /// The series of the least degree that stays within the least and the greatest height at each of the [`ANGLES`].
    pub fn within(corridor: &[[f64; 2]]) -> Option<Self> {
        if !corridor.iter().all(|[low, high]| low < high) {
            return None;
        }
        DEGREES.into_iter().find_map(|degree| fit(corridor, degree)).map(Self::Series)
    }
}

/// A function of u and v, with the angle of some lines in place of u and the height in place of v.
pub fn along(f: Term<'_>, lines: Lines) -> Term<'_> {
    let own = [Axis::U, Axis::V].map(|axis| f.graph.coordinate(axis));
    f.in_plane(lines.point(own, |value| f.graph.number(value), (Term::exp, Term::sin_cos)))
}

fn polished(omega: Term<'_>, mut places: Vec<[Dd; 3]>) -> Option<Vec<Dd>> {
    let (step, mut steps) = (omega / omega.derivative(Axis::V), Vec::new());
    for _ in 0..NEWTON_STEPS {
        steps = at_points(&[step], &places).remove(0);
        places.iter_mut().zip(&steps).for_each(|(place, &step)| place[1] = place[1] - step);
    }
    steps.iter().all(|step| step.hi.abs() < 1e-14).then(|| places.iter().map(|place| place[1]).collect())
}

fn sum(coefficients: &[f64], angle: Dd) -> Dd {
    let mut total = Dd::new(coefficients[0]);
    for (mode, pair) in (1..).zip(coefficients[1..].chunks(2)) {
        let (sin, cos) = sin_cos(angle * Dd::new(f64::from(mode)));
        total = total + cos * Dd::new(pair[0]) + sin * Dd::new(pair[1]);
    }
    total
}

/// Lawson's iteration for the best approximation to the middle of a corridor, in units of its half-width.
fn fit(corridor: &[[f64; 2]], degree: usize) -> Option<Vec<f64>> {
    let half_width = |row: usize| (corridor[row][1] - corridor[row][0]) / 2.0;
    let basis = DMatrix::from_fn(ANGLES, 2 * degree + 1, |row, column| {
        let phase = column.div_ceil(2) as f64 * angle(row);
        (if column == 0 || column % 2 == 1 { phase.cos() } else { phase.sin() }) / half_width(row)
    });
    let middle = DVector::from_fn(ANGLES, |row, _| corridor[row][0] / half_width(row) + 1.0);
    let mut weights = DVector::repeat(ANGLES, 1.0);
    for _ in 0..LAWSON_STEPS {
        let weighted =
            DMatrix::from_fn(basis.ncols(), ANGLES, |row, column| basis[(column, row)] * weights[column]);
        let coefficients = (&weighted * &basis).lu().solve(&(&weighted * &middle))?;
        let misses = (&basis * &coefficients - &middle).abs();
        if misses.max() <= 1.0 {
            return Some(coefficients.iter().copied().collect());
        }
        weights = weights.component_mul(&misses).normalize();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_degree_that_keeps_to_a_corridor_is_found() {
        let around = |width: f64| -> Vec<[f64; 2]> {
            let middle = (0..ANGLES).map(|index| angle(index).cos() + 0.1 * (3.0 * angle(index)).sin());
            middle.map(|height| [height - width, height + width]).collect()
        };
        let degrees = [1.2, 0.2, 0.05].map(|width| Outline::within(&around(width)).unwrap().degree());
        assert_eq!(degrees, [0, 1, 3]);
        assert!(Outline::within(&around(-0.1)).is_none());
    }
}
