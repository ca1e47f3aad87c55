//! The first few lanes of a vector, to and from memory. A copy through the stack would stall the next load.

use fearless_simd::{f64x8, prelude::*};
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

/// From 8 − n on, the AVX2 masks of the first n lanes.
#[cfg(target_arch = "x86_64")]
static MASKS: [i64; 16] = [-1, -1, -1, -1, -1, -1, -1, -1, 0, 0, 0, 0, 0, 0, 0, 0];

/// Up to eight values, with zeros after them.
#[inline(always)]
pub fn read_first<S: Simd>(simd: S, values: &[f64]) -> f64x8<S> {
    let (len, start, mut lanes) = (values.len().min(8), values.as_ptr(), [0.0; 8]);
    match simd.level() {
        // SAFETY: the token proves the instructions, and the mask keeps them within `values`.
        #[cfg(target_arch = "x86_64")]
        level if level.as_avx512().is_some() => unsafe {
            _mm512_storeu_pd(lanes.as_mut_ptr(), _mm512_maskz_loadu_pd(((1_u32 << len) - 1) as u8, start));
        },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        level if level.as_avx2().is_some() => unsafe {
            for half in [0, 4] {
                let mask = _mm256_loadu_si256(MASKS[8 + half - len..].as_ptr().cast());
                _mm256_storeu_pd(
                    lanes[half..].as_mut_ptr(),
                    _mm256_maskload_pd(start.wrapping_add(half), mask),
                );
            }
        },
        _ => lanes[..len].copy_from_slice(&values[..len]),
    }
    f64x8::load_array(simd, lanes)
}

/// Into up to eight values.
#[inline(always)]
pub fn write_first<S: Simd>(vector: f64x8<S>, values: &mut [f64]) {
    let (len, start, lanes) = (values.len().min(8), values.as_mut_ptr(), vector.to_array());
    match vector.simd.level() {
        // SAFETY: the token proves the instructions, and the mask keeps them within `values`.
        #[cfg(target_arch = "x86_64")]
        level if level.as_avx512().is_some() => unsafe {
            _mm512_mask_storeu_pd(start, ((1_u32 << len) - 1) as u8, _mm512_loadu_pd(lanes.as_ptr()));
        },
        // SAFETY: as above.
        #[cfg(target_arch = "x86_64")]
        level if level.as_avx2().is_some() => unsafe {
            for half in [0, 4] {
                let mask = _mm256_loadu_si256(MASKS[8 + half - len..].as_ptr().cast());
                _mm256_maskstore_pd(start.wrapping_add(half), mask, _mm256_loadu_pd(lanes[half..].as_ptr()));
            }
        },
        _ => values[..len].copy_from_slice(&lanes[..len]),
    }
}

#[cfg(target_arch = "x86_64")]
#[cfg(test)]
mod tests {
    use super::*;

    fn check<S: Simd>(simd: S) {
        let values: [f64; 10] = std::array::from_fn(|n| n as f64 + 1.0);
        for len in 0..=10 {
            let (vector, mut copy) = (read_first(simd, &values[..len]), [-1.0; 10]);
            assert_eq!(vector.to_array(), std::array::from_fn(|n| if n < len { values[n] } else { 0.0 }));
            write_first(vector, &mut copy[..len]);
            assert_eq!(copy, std::array::from_fn(|n| if n < len.min(8) { values[n] } else { -1.0 }));
        }
    }

    #[test]
    fn each_instruction_set_moves_just_the_given_lanes() {
        let level = fearless_simd::Level::new();
        level.as_avx512().into_iter().for_each(check);
        level.as_avx2().into_iter().for_each(check);
        check(level.as_sse2().unwrap());
    }
}
