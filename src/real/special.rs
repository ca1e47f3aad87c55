//! Hyperbolic functions and the error function, accurate relative to their value and without overflow.

use super::elementary::{exp, sign, taylor};
use super::number::{Number, Word};
use super::pair::Dd;
use std::f64::consts::FRAC_2_SQRT_PI;

/// 2/√π.
pub const ERF_SLOPE: Dd = Dd { hi: FRAC_2_SQRT_PI, lo: 1.533545961316588e-17 };

/// 2/(2n + 3), the ratios of successive terms in the series of [`erf`].
static ERF_RATIOS: std::sync::LazyLock<[Dd; 210]> =
    std::sync::LazyLock::new(|| std::array::from_fn(|n| Dd::new(2.0) / Dd::new((2 * n + 3) as f64)));

/// `inside` where |x| is below `limit` or x is not a number, and `outside` elsewhere.
#[inline(always)]
fn within<N: Number>(x: N, limit: f64, inside: N, outside: N) -> N {
    N::pick(-x.lead().magnitude(), -limit, outside, inside)
}

#[inline(always)]
fn sinh_cosh<N: Number>(x: N) -> (N, N) {
    let (rising, half) = (exp(x), x.constant(Dd::new(0.5)));
    let (rising, falling) = (half * rising, half / rising);
    (within(x, 0.75, x * taylor(x * x, 1, 2, 9, 15), rising - falling), rising + falling)
}

#[inline(always)]
pub fn tanh<N: Number>(x: N) -> N {
    let (sinh, cosh) = sinh_cosh(x);
    within(x, 40.0, sinh / cosh, sign(x))
}

#[inline(always)]
pub fn sech<N: Number>(x: N) -> N {
    let decay = exp(-(x * sign(x)));
    (decay + decay) / decay.times_plus(decay, x.constant(Dd::new(1.0)))
}

#[inline(always)]
pub fn asinh<N: Number>(x: N) -> N {
    let guess = N::from_word(x.lead().map(f64::asinh));
    if !N::EXTENDED {
        return guess;
    }
    // One step of Halley's method on sinh y = x.
    let (sinh, cosh) = sinh_cosh(guess);
    let step = (x - sinh) / cosh;
    guess + step - x.constant(Dd::new(0.5)) * step * step * sinh / cosh
}

/// By erf x = (2/√π) x exp(−x²) Σ (2x²)ⁿ/(2n + 1)!!, whose terms have one sign.
#[inline(always)]
pub fn erf<N: Number>(x: N) -> N {
    // Past the limit, erf is ±1 to the working precision.
    let (limit, terms) = if N::EXTENDED { (8.6, 210) } else { (6.0, 105) };
    let (square, one) = (x * x, x.constant(Dd::new(1.0)));
    let mut sum = one;
    for &ratio in ERF_RATIOS[..terms].iter().rev() {
        sum = sum.times_plus(square * x.constant(ratio), one);
    }
    within(x, limit, x.constant(ERF_SLOPE) * x * exp(-square) * sum, sign(x))
}
