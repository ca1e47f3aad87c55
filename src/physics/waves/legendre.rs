//! Legendre's polynomials and Gauss's rule, in double-double.

use crate::real::{Dd, Number};

/// The points of the rule. They are enough between two nodes of a piece.
pub const GAUSS: usize = 12;

/// The coefficients of P_l, from the power 0 up.
pub fn legendre(l: usize) -> Vec<Dd> {
    let choose = |n: usize, k: usize| (0..k).fold(1, |product, j| product * (n - j) / (j + 1)) as f64;
    let mut coefficients = vec![Dd::default(); l + 1];
    for k in 0..=l / 2 {
        let size = choose(l, k) * choose(2 * l - 2 * k, l) / f64::from(1 << l);
        coefficients[l - 2 * k] = Dd::new(if k % 2 == 0 { size } else { -size });
    }
    coefficients
}

/// A polynomial and its derivative, where `powers` stand for those of its variable.
pub fn with_slope(polynomial: &[Dd], powers: &[Dd]) -> [Dd; 2] {
    let terms = polynomial.iter().enumerate();
    terms.fold([Dd::default(); 2], |[value, slope], (k, &c)| {
        [value + c * powers[k], slope + c * Dd::new(k as f64) * powers[k.saturating_sub(1)]]
    })
}

/// `first` times 1, z, z² and so on.
pub fn powers(first: Dd, z: Dd) -> impl Iterator<Item = Dd> {
    std::iter::successors(Some(first), move |&power| Some(power * z))
}

/// The nodes and weights on [0, 1], by Newton's method.
pub fn gauss_rule() -> Vec<[Dd; 2]> {
    let (polynomial, one) = (legendre(GAUSS), Dd::new(1.0));
    let at = |z: Dd| with_slope(&polynomial, &Vec::from_iter(powers(one, z).take(GAUSS + 1)));
    let point = |n: usize| {
        let guess = Dd::new((std::f64::consts::PI * (n as f64 + 0.75) / (GAUSS as f64 + 0.5)).cos());
        let z = (0..8).fold(guess, |z, _| z - at(z)[0] / at(z)[1]);
        [(one + z).scaled(0.5), one / ((one - z * z) * at(z)[1] * at(z)[1])]
    };
    (0..GAUSS).map(point).collect()
}
