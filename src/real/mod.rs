//! Scalars: float64 and double-double, one at a time or eight to a SIMD vector.
//!
//! A [`Word`] is one float64 or a vector of them. A [`Number`] is a word or a pair of words, [`Dd`].
//! A [`Real`] is a number that fields are made of, and knows its vector form.

mod arena;
mod buffer;
mod complex;
mod decimal;
mod double_double;
pub mod elementary;
mod masked;
mod number;
mod pair;
mod scalar;
pub mod special;
#[cfg(test)]
mod tests;
pub mod threads;

pub use arena::release_spare_memory;
pub use buffer::Buffer;
pub use complex::Complex;
pub use decimal::parse_decimal;
pub use number::{Arithmetic, Number, Word};
pub use pair::Dd;
pub use scalar::{LANES, Real};

/// Evaluates the body with the best vector instructions of this processor. Whatever it calls with
/// the token must be `#[inline(always)]`, or it is compiled without those instructions.
///
/// The crate's own `dispatch!` would add a copy for SSE4.2, a third of the build for processors that lack
/// the fused product anyway. And its copies all belong to one module, which is then compiled on one core.
#[cfg(target_arch = "x86_64")]
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {{
        #[target_feature(enable = "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave")]
        fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        #[inline(never)]
        fn with_sse2<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        let level = fearless_simd::Level::new();
        if let Some($simd) = level.as_avx512() {
            fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            )
        } else if let Some($simd) = level.as_avx2() {
            let body = $crate::real::once(
                #[inline(always)]
                || $body,
            );
            // SAFETY: the token proves that the processor has these instructions.
            unsafe { with_avx2(body) }
        } else {
            let $simd = level.as_sse2().expect("every x86-64 processor has SSE2");
            with_sse2(
                #[inline(always)]
                || $body,
            )
        }
    }};
}
#[cfg(not(target_arch = "x86_64"))]
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), $simd => $body)
    };
}
pub(crate) use vectorised;

/// An attribute is allowed on a closure only where that is an argument.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(body: F) -> F {
    body
}

/// Asks for the cache lines of the `len` values that lie `ahead` past the start of `values`, which
/// need not exist. Kernels that visit many arrays in short runs defeat the processor's own guess.
#[inline(always)]
pub fn prefetch<T>(values: &[T], ahead: usize, len: usize) {
    let start = values.as_ptr().wrapping_add(ahead).cast::<i8>();
    for address in (0..len * size_of::<T>()).step_by(64).map(|offset| start.wrapping_add(offset)) {
        // SAFETY: a prefetch is a hint that never faults, and every x86-64 processor has it.
        #[cfg(target_arch = "x86_64")]
        unsafe {
            std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address);
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = address;
    }
}

/// The larger of two magnitudes. NaN counts as infinite, where `f64::max` would drop it.
#[inline(always)]
pub fn larger(a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::INFINITY } else { a.max(b) }
}

/// The maximum norm; infinite if any value is NaN.
pub fn max_abs<T: Real>(values: &[T]) -> f64 {
    // Magnitudes order as their bit patterns do, with NaN above infinity.
    let of = |values: &[T]| vectorised!(_simd => values.iter().fold(0, |most, x| x.lead().abs().to_bits().max(most)));
    const PIECE: usize = 1 << 13;
    let bits = if values.len() <= PIECE {
        of(values)
    } else {
        let mut most = threads::Locals::default();
        threads::share_with(
            values.len() / 4,
            values.chunks(PIECE),
            &mut most,
            || 0,
            |most, piece| *most = of(piece).max(*most),
        );
        most.into_all().fold(0, u64::max)
    };
    larger(f64::from_bits(bits), 0.0)
}
