//! Elementary functions to the full precision of any [`Number`], without branches.

use super::number::{Number, Word};
use super::pair::Dd;
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, LN_2, LOG2_E};

/// Periods in three words, so that their multiples can be subtracted without loss.
const LOG_TWO: [f64; 3] = [LN_2, 2.3190468138462996e-17, 5.707708438416212e-34];
const QUARTER_TURN: [f64; 3] = [FRAC_PI_2, 6.123233995736766e-17, -1.4973849048591698e-33];

/// 1/k!.
static TAYLOR: std::sync::LazyLock<[Dd; 30]> = std::sync::LazyLock::new(|| {
    let mut terms = [Dd::new(1.0); 30];
    for k in 2..terms.len() {
        terms[k] = terms[k - 1] / Dd::new(k as f64);
    }
    terms
});

/// Σ_j xʲ/(first + step·j)! over `small` terms. Those past `large` need one word only.
#[inline(always)]
pub(super) fn taylor<N: Number>(x: N, first: usize, step: usize, large: usize, small: usize) -> N {
    let (terms, lead) = (&*TAYLOR, x.lead());
    let mut tail = lead.fill(0.0);
    if N::EXTENDED {
        for j in (large..small).rev() {
            tail = tail.fma(lead, lead.fill(terms[first + step * j].hi));
        }
    }
    let (mut sum, x) = (N::from_word(tail).loose(), x.loose());
    for j in (0..large).rev() {
        sum = sum.times_plus(x, x.constant(terms[first + step * j]));
    }
    N::tight(sum)
}

#[inline(always)]
fn reduce<N: Number>(x: N, count: N::Word, [first, hi, lo]: [f64; 3]) -> N {
    N::from_word(-count).times_plus(x.constant(Dd { hi, lo }), x.minus_product(count, count.fill(first)))
}

#[inline(always)]
pub fn exp<N: Number>(x: N) -> N {
    // Beyond ±800 the result is 0 or infinite anyway; the clamp keeps the exponents in range.
    let limit = x.constant(Dd::new(800.0));
    let x = N::pick(x.lead(), -800.0, -limit, N::pick(-x.lead(), -800.0, limit, x));
    let lead = x.lead();
    let count = (lead * lead.fill(LOG2_E)).nearest();
    let half = (count * lead.fill(0.5)).nearest();
    // cosh + sinh, since two short series do not wait for each other.
    let rest = reduce(x, count, LOG_TWO);
    let square = rest * rest;
    let series = rest.times_plus(taylor(square, 1, 2, 7, 12), taylor(square, 0, 2, 7, 12));
    series.scaled(half.power_of_two()).scaled((count - half).power_of_two())
}

#[inline(always)]
pub fn sin_cos<N: Number>(x: N) -> (N, N) {
    let lead = x.lead();
    let count = (lead * lead.fill(FRAC_2_PI)).nearest();
    let rest = reduce(x, count, QUARTER_TURN);
    let square = -(rest * rest);
    let (sin, cos) = (rest * taylor(square, 1, 2, 9, 15), taylor(square, 0, 2, 9, 15));
    // The quadrant, as one of −2, −1, 0, 1.
    let quadrant = count - lead.fill(4.0) * ((count + lead.fill(0.5)) * lead.fill(0.25)).nearest();
    let turned = N::pick(quadrant.magnitude(), 1.5, cos.scaled(quadrant), -sin);
    let turned_cos = N::pick(quadrant.magnitude(), 1.5, sin.scaled(-quadrant), -cos);
    (N::pick(quadrant.magnitude(), 0.5, sin, turned), N::pick(quadrant.magnitude(), 0.5, cos, turned_cos))
}

#[inline(always)]
pub fn log<N: Number>(x: N) -> N {
    let guess = N::from_word(x.lead().map(f64::ln));
    if !N::EXTENDED {
        return guess;
    }
    // One Newton step on exp y = x doubles the digits.
    guess + x.times_plus(exp(-guess), x.constant(Dd::new(-1.0)))
}

#[inline(always)]
pub fn atan<N: Number>(x: N) -> N {
    let guess = N::from_word(x.lead().map(f64::atan));
    if !N::EXTENDED {
        return guess;
    }
    // tan(y − guess), which is y − guess to the working precision.
    let (sin, cos) = sin_cos(guess);
    guess + (x * cos - sin) / (cos + x * sin)
}

/// The angle of the point (x, y), in [−π, π].
pub fn atan2(y: Dd, x: Dd) -> Dd {
    let guess = Dd::new(y.hi.atan2(x.hi));
    let (sin, cos) = sin_cos(guess);
    guess + (y * cos - x * sin) / (x * cos + y * sin)
}

/// −1 or +1.
#[inline(always)]
pub fn sign<N: Number>(x: N) -> N {
    let one = x.constant(Dd::new(1.0));
    N::pick(x.lead(), 0.0, -one, one)
}

/// `value`, except that it is 0 where x is: completes x^c = exp(c log x) for c > 0.
#[inline(always)]
pub fn zero_with<N: Number>(x: N, value: N) -> N {
    N::pick(x.lead().magnitude(), f64::MIN_POSITIVE, x.constant(Dd::new(0.0)), value)
}

/// (sin, cos) of the fraction `part`/`whole` of a full turn, exact at the quarter turns.
pub fn turn(part: usize, whole: usize) -> (Dd, Dd) {
    let quarters = (8 * part + whole) / (2 * whole);
    let rest = Dd::new((4 * part) as f64 - (quarters * whole) as f64) / Dd::new((2 * whole) as f64);
    let (sin, cos) = sin_cos(Dd::PI * rest);
    // 0 − x, so that no −0 shows up in a file or a message.
    let (minus_sin, minus_cos) = (Dd::default() - sin, -cos);
    [(sin, cos), (cos, minus_sin), (minus_sin, minus_cos), (minus_cos, sin)][quarters % 4]
}
