//! Functions of one variable that are known by their series, and are one node of a graph.

use crate::real::{LANES, Number};
use crate::spectral::piecewise::Piecewise;
use fearless_simd::{Simd, f64x8, prelude::*};
use std::sync::{Arc, OnceLock};

/// A piece holds about this many features at most.
const FEATURES_A_PIECE: f64 = 4.0;

/// A function on [0, 1]. Graphs share it, and its derivatives.
#[derive(Debug)]
pub struct Tabulated {
    pub(super) function: Piecewise,
    slope: OnceLock<Arc<Tabulated>>,
}

impl Tabulated {
    pub fn new(function: Piecewise) -> Arc<Self> {
        Arc::new(Self { function, slope: OnceLock::new() })
    }

    pub(super) fn slope(&self) -> &Arc<Self> {
        self.slope.get_or_init(|| Self::new(self.function.derivative()))
    }

    /// Sums the series of each piece that some lane lies in.
    #[inline(always)]
    pub(super) fn on_lanes<S: Simd, N: Number<Word = f64x8<S>>>(&self, x: N) -> N {
        let mut pieces: [usize; LANES] = x.lead().to_array().map(|x| self.function.piece_at(x));
        pieces.sort_unstable();
        let mut value = x;
        for (n, &piece) in pieces.iter().enumerate() {
            if n == 0 || piece != pieces[n - 1] {
                let start = if n == 0 { f64::NEG_INFINITY } else { self.function.breaks[piece] };
                value = N::pick(x.lead(), start, value, self.function.on_piece(piece, x));
            }
        }
        value
    }

    fn pieces(&self, [low, high]: [f64; 2]) -> std::ops::RangeInclusive<usize> {
        self.function.piece_at(low)..=self.function.piece_at(high)
    }

    /// Bounds over a range of x.
    pub(super) fn image(&self, x @ [low, high]: [f64; 2]) -> [f64; 2] {
        if low == high || low > 1.0 {
            return [self.function.at(low.min(1.0)); 2];
        }
        let bounds = self.pieces(x).map(|piece| self.function.bounds(piece));
        bounds.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
    }

    /// Whether nothing can hide in this range.
    pub(super) fn is_tame(&self, x @ [low, high]: [f64; 2]) -> bool {
        let breaks = &self.function.breaks;
        low > 1.0 || self.pieces(x).all(|n| FEATURES_A_PIECE * (high - low) <= breaks[n + 1] - breaks[n])
    }
}
