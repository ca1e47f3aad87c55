//! The functions of the expression language, in terms of the graph's few primitives.

use super::graph::{Binary, Term, Unary};
use super::harmonics::harmonic;
use super::tabulated::Tabulated;
use crate::real::Dd;
use std::sync::Arc;

pub type Function = for<'g> fn(Term<'g>) -> Term<'g>;

pub type Fold = for<'g> fn(Term<'g>, Term<'g>) -> Term<'g>;

/// The functions whose names cannot be defined.
pub const FUNCTIONS: [(&str, Function); 14] = [
    ("sin", |x| x.unary(Unary::Sin)),
    ("cos", |x| x.unary(Unary::Cos)),
    ("tan", |x| x.unary(Unary::Sin) / x.unary(Unary::Cos)),
    ("exp", |x| x.exp()),
    ("log", |x| x.unary(Unary::Log)),
    ("ln", |x| x.unary(Unary::Log)),
    ("sqrt", |x| x.sqrt()),
    ("sinh", |x| (x.exp() - (-x).exp()) / 2.0),
    ("cosh", |x| (x.exp() + (-x).exp()) / 2.0),
    ("tanh", |x| x.unary(Unary::Tanh)),
    ("asin", asin),
    ("acos", |x| x.graph.constant(Dd::PI) / 2.0 - asin(x)),
    ("atan", |x| x.unary(Unary::Atan)),
    ("abs", |x| x.abs()),
];

/// Functions only where a bracket follows, so that a problem may define the same names.
pub const UNRESERVED: [(&str, Function); 6] = [
    ("sech", |x| x.unary(Unary::Sech)),
    ("erf", |x| x.unary(Unary::Erf)),
    ("asinh", |x| x.unary(Unary::Asinh)),
    ("acosh", |x| ((x - 1.0).sqrt() * (x + 1.0).sqrt()).unary(Unary::Asinh)),
    ("atanh", |x| (x / ((1.0 - x) * (1.0 + x)).sqrt()).unary(Unary::Asinh)),
    ("log10", |x| x.unary(Unary::Log) / x.graph.number(10.0).unary(Unary::Log)),
];

/// Functions of two or more arguments, taken from the left. Their names are not reserved either.
pub const FOLDS: [(&str, Fold); 3] = [
    ("min", |a, b| choose(b - a, a, b)),
    ("max", |a, b| choose(a - b, a, b)),
    ("diff", |f, variable| f.diff(variable)),
];

/// Functions of just two arguments, with an example of those. Their names are not reserved.
pub const PAIRS: [(&str, Fold, &str); 2] = [("atan2", atan2, "y, x"), (HARMONIC, harmonic, "2, -1")];

pub const HARMONIC: &str = "Y";

/// By the half angle from the nearer half of the x axis, so that only the origin is singular.
fn atan2<'g>(y: Term<'g>, x: Term<'g>) -> Term<'g> {
    let half = (y * x.unary(Unary::Sign) / ((x * x + y * y).sqrt() + x.abs())).unary(Unary::Atan);
    2.0 * half + x.graph.constant(Dd::PI) * y.unary(Unary::Sign) * (1.0 - x.step())
}

/// Exactly `a` where `test` is 0 or more, and `b` elsewhere.
fn choose<'g>(test: Term<'g>, a: Term<'g>, b: Term<'g>) -> Term<'g> {
    test.step() * a + (1.0 - test.step()) * b
}

/// By the half angle, which stays finite at ±1.
fn asin(x: Term<'_>) -> Term<'_> {
    2.0 * (x / (1.0 + ((1.0 - x) * (1.0 + x)).sqrt())).unary(Unary::Atan)
}

impl Term<'_> {
    pub fn sqrt(self) -> Self {
        self.unary(Unary::Sqrt)
    }

    pub fn sin_cos(self) -> (Self, Self) {
        (self.unary(Unary::Sin), self.unary(Unary::Cos))
    }

    /// 1 where the term is 0 or more, and 0 elsewhere.
    pub fn step(self) -> Self {
        0.5 * self.unary(Unary::Sign) + 0.5
    }

    /// The term where `mask` is not 0, and 0 elsewhere, even if it is not finite there.
    pub fn only_where(self, mask: Self) -> Self {
        if self.is(0.0) || mask.is(1.0) { self } else { mask.binary(Binary::ZeroWith, self) }
    }

    pub fn exp(self) -> Self {
        self.unary(Unary::Exp)
    }

    pub fn log(self) -> Self {
        self.unary(Unary::Log)
    }

    /// `function` of the term, which must hold no unknown.
    pub fn through(self, function: &Arc<Tabulated>) -> Self {
        if function.function.is_zero() {
            return self.graph.number(0.0);
        }
        let mut all = self.graph.tabulated.borrow_mut();
        let number = all.iter().position(|known| Arc::ptr_eq(known, function)).unwrap_or_else(|| {
            all.push(function.clone());
            all.len() - 1
        });
        drop(all);
        self.unary(Unary::Tabulated(number))
    }

    pub fn erf(self) -> Self {
        self.unary(Unary::Erf)
    }

    pub fn abs(self) -> Self {
        self * self.unary(Unary::Sign)
    }

    pub fn powi(self, exponent: i32) -> Self {
        match exponent {
            ..0 => 1.0 / self.powi(-exponent),
            0 => self.graph.number(1.0),
            _ => {
                let half = self.powi(exponent / 2);
                if exponent % 2 == 1 { half * half * self } else { half * half }
            }
        }
    }

    pub fn pow(self, exponent: Self) -> Self {
        let general = || (exponent * self.unary(Unary::Log)).exp();
        let Some(power) = exponent.value() else { return general() };
        // An exponent such as 3*(2/3) is whole but for rounding.
        let whole = power.hi.round();
        if whole.abs() < 1e9 && (power - Dd::new(whole)).hi.abs() <= 1e-30 * whole.abs() {
            self.powi(whole as i32)
        } else if power.hi > 0.0 {
            self.binary(Binary::ZeroWith, general())
        } else {
            general()
        }
    }
}
