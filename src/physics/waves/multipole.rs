//! One real harmonic of one parity, and its Cartesian tensors.

use super::master::Master;
use super::{even, odd};
use crate::atlas::vector::{cross, dot};
use crate::expr::{Tabulated, Term, solid_harmonic};
use crate::geometry::{Symmetric, Vector};
use crate::real::{Dd, Number};
use std::sync::Arc;

/// Terms of a radial function below this fraction are not worth their evaluation.
const ROUNDING: f64 = 1e-32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Parity {
    Even,
    Odd,
}

/// With the real harmonic of [`solid_harmonic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Harmonic {
    pub l: usize,
    pub m: i32,
    pub parity: Parity,
}

impl Harmonic {
    /// The master functions of the strain ₋₂Y_lm, or of i times it, as multiples of its size.
    ///
    /// Those of the two parities give the strain ½√(L(L − 2)) (ψ_even + iψ_odd) ₋₂Y, for a real harmonic Y.
    pub fn parts(l: usize, m: i32, is_imaginary: bool) -> Vec<(Self, Dd)> {
        let square = (l - 1) * l * (l + 1) * (l + 2);
        let size = (Dd::new(if m == 0 { 4.0 } else { 2.0 }) / Dd::new(square as f64)).square_root();
        let cosine = if m > 0 && m % 2 == 1 { -size } else { size };
        let sine = if m > 0 { cosine } else { -cosine };
        let (of_cosine, of_sine, sine) =
            if is_imaginary { (Parity::Odd, Parity::Even, -sine) } else { (Parity::Even, Parity::Odd, sine) };
        let mut parts = vec![(Self { l, m: m.abs(), parity: of_cosine }, cosine)];
        parts.extend((m != 0).then_some((Self { l, m: -m.abs(), parity: of_sine }, sine)));
        parts
    }

    /// The tensors that the radial functions multiply, at x = position/`radius`.
    fn basis<'g>(self, x: Vector<'g>, radius: Term<'g>) -> Vec<Symmetric<'g>> {
        let partial = |f: Term<'g>, a: usize| f.derivative_by(f.graph.position(a)) * radius;
        let with_x = |v: Vector<'g>| Symmetric::from_fn(|a, b| x[a] * v[b] + v[a] * x[b]);
        let s = solid_harmonic(self.l, self.m, x);
        let gradient = [0, 1, 2].map(|a| partial(s, a));
        match self.parity {
            Parity::Even => vec![
                Symmetric::from_fn(|a, b| partial(gradient[a], b)),
                with_x(gradient),
                Symmetric::from_fn(|a, b| x[a] * x[b] * s),
            ],
            Parity::Odd => {
                let v = cross(gradient, x);
                vec![Symmetric::from_fn(|a, b| partial(v[a], b) + partial(v[b], a)), with_x(v)]
            }
        }
    }
}

#[derive(Debug)]
pub struct Multipole {
    harmonic: Harmonic,
    /// Of h, and of the seed.
    factors: [Vec<Arc<Tabulated>>; 2],
}

impl Multipole {
    pub fn new(harmonic: Harmonic, master: &Master) -> Self {
        let factors = if harmonic.parity == Parity::Even { even::data(master) } else { odd::data(master) };
        let factors = factors.map(|all| all.iter().map(|f| Tabulated::new(f.rounded(ROUNDING))).collect());
        Self { harmonic, factors }
    }

    /// The changes of h and of the seed, to first order, in a ball of this radius.
    pub fn tensors<'g>(&self, radius: Term<'g>) -> [Symmetric<'g>; 2] {
        let x = [0, 1, 2].map(|a| radius.graph.position(a) / radius);
        let basis = self.harmonic.basis(x, radius);
        let [h, seed] = self.factors.each_ref().map(|factors| {
            let terms = basis.iter().zip(factors).map(|(&tensor, factor)| tensor * dot(x, x).through(factor));
            terms.fold(Symmetric::zero(radius.graph), |sum, term| sum + term)
        });
        [h, seed * radius.powi(-3)]
    }
}
