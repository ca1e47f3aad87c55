//! A function of x ∈ [0, 1] with a series on each piece, and its arithmetic.

use super::series::Series;
use crate::real::{Dd, Number};
use std::ops::{Add, Mul, Sub};

/// Pieces come from halving, so their ends are exact. Two operands must have the same ones.
#[derive(Clone, Debug)]
pub struct Piecewise {
    /// From 0 to 1.
    pub breaks: Vec<f64>,
    pub(super) pieces: Vec<Series>,
}

impl Piecewise {
    /// The middle of a piece, and half its width.
    #[inline(always)]
    pub(super) fn extent(&self, piece: usize) -> (f64, f64) {
        let half = (self.breaks[piece + 1] - self.breaks[piece]) / 2.0;
        (self.breaks[piece] + half, half)
    }

    pub(super) fn map(&self, change: impl Fn(usize, &Series) -> Series) -> Self {
        let pieces = self.pieces.iter().enumerate().map(|(piece, series)| change(piece, series));
        Self { breaks: self.breaks.clone(), pieces: pieces.collect() }
    }

    fn zip(&self, other: &Self, combine: fn(&Series, &Series) -> Series) -> Self {
        assert_eq!(self.breaks, other.breaks, "both have the same pieces");
        self.map(|piece, series| combine(series, &other.pieces[piece]))
    }

    /// `value` + `slope`·x, on the same pieces.
    pub fn line(&self, value: Dd, slope: f64) -> Self {
        self.map(|piece, _| {
            let (middle, half) = self.extent(piece);
            Series(vec![value + Dd::new(slope) * Dd::new(middle), Dd::new(slope * half)]).chopped(0.0)
        })
    }

    pub fn is_zero(&self) -> bool {
        self.pieces.iter().all(|series| series.largest(0) == 0.0)
    }

    /// The piece that holds x, or the nearest one.
    #[inline(always)]
    pub fn piece_at(&self, x: f64) -> usize {
        self.breaks[1..self.pieces.len()].partition_point(|&start| start <= x)
    }

    /// The series of one piece, which is held constant from a little past its ends.
    #[inline(always)]
    pub fn on_piece<N: Number>(&self, piece: usize, x: N) -> N {
        const LIMIT: f64 = 1.001;
        let (middle, half) = self.extent(piece);
        let t = (x - x.constant(Dd::new(middle))) * x.constant(Dd::new(1.0 / half));
        let limit = x.constant(Dd::new(LIMIT));
        self.pieces[piece].at(N::pick(t.lead(), -LIMIT, -limit, N::pick(-t.lead(), -LIMIT, limit, t)))
    }

    pub fn at<N: Number<Word = f64>>(&self, x: N) -> N {
        self.on_piece(self.piece_at(x.lead()), x)
    }

    /// A lower and an upper bound on one piece.
    pub fn bounds(&self, piece: usize) -> [f64; 2] {
        let series = &self.pieces[piece];
        let reach: f64 = series.0.iter().skip(1).map(|c| c.hi.abs()).sum();
        [-reach, reach].map(|offset| series.coefficient(0).hi + offset)
    }

    /// The same function on `breaks`, which include its own.
    pub fn refined(&self, breaks: &[f64]) -> Self {
        let part = |ends: &[f64]| {
            let (piece, own_half) = (self.piece_at(ends[0]), (ends[1] - ends[0]) / 2.0);
            let (middle, half) = self.extent(piece);
            let offset = Dd::new(ends[0] + own_half) - Dd::new(middle);
            self.pieces[piece].of(&Series(vec![offset / Dd::new(half), Dd::new(own_half / half)]))
        };
        Self { breaks: breaks.to_vec(), pieces: breaks.windows(2).map(part).collect() }
    }

    /// Without the terms that are below this `fraction` of the largest in their piece.
    pub fn rounded(&self, fraction: f64) -> Self {
        self.map(|_, series| series.clone().rounded(fraction))
    }

    /// Each piece times a factor, which may depend on where it ends.
    pub fn rescaled(&self, factor: impl Fn(f64) -> Dd) -> Self {
        self.map(|piece, series| series.scaled(factor(self.breaks[piece + 1])))
    }

    pub fn derivative(&self) -> Self {
        self.map(|piece, series| series.derivative().scaled(Dd::new(1.0 / self.extent(piece).1)))
    }

    /// The integral from x = 1.
    pub fn integral(&self) -> Self {
        let mut integral = self.map(|piece, series| series.integral().scaled(Dd::new(self.extent(piece).1)));
        let mut start = Dd::default();
        for series in integral.pieces.iter_mut().rev() {
            series.0[0] = series.0[0] + start;
            start = series.at(Dd::new(-1.0));
        }
        integral
    }

    /// f/(x − end)ⁿ for the end 0 or 1, where f must vanish to that order.
    pub fn over_zero(&self, end: f64, order: usize) -> Self {
        self.map(|piece, series| {
            let (middle, half) = self.extent(piece);
            let root = (Dd::new(end) - Dd::new(middle)) / Dd::new(half);
            (0..order).fold(series.clone(), |f, _| f.over_linear(root).scaled(Dd::new(1.0 / half)))
        })
    }
}

/// For any mix of values and references, so that formulas read as they are written.
macro_rules! operators {
    ($($name:ident $method:ident $combine:ident),*) => {$(
        impl<F: std::borrow::Borrow<Piecewise>> $name<F> for &Piecewise {
            type Output = Piecewise;
            fn $method(self, other: F) -> Piecewise {
                self.zip(other.borrow(), Series::$combine)
            }
        }
        impl<F: std::borrow::Borrow<Piecewise>> $name<F> for Piecewise {
            type Output = Piecewise;
            fn $method(self, other: F) -> Piecewise {
                self.zip(other.borrow(), Series::$combine)
            }
        }
    )*};
}
operators!(Add add plus, Sub sub minus, Mul mul times);

impl Mul<&Piecewise> for f64 {
    type Output = Piecewise;
    fn mul(self, function: &Piecewise) -> Piecewise {
        function.map(|_, series| series.scaled(Dd::new(self)))
    }
}

impl Mul<Piecewise> for f64 {
    type Output = Piecewise;
    fn mul(self, function: Piecewise) -> Piecewise {
        self * &function
    }
}
