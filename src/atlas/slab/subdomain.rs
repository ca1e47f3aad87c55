//! One patch of a slab: a family of straight lines in the plane of u and v, and what they end on.

use crate::atlas::End;
use crate::real::elementary::{atan2, log};
use crate::real::{Arithmetic, Dd, Number};
use crate::spectral::GridSize;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// Keeps the logarithm of a radius finite.
const LEAST_RADIUS: f64 = 1e-100;

/// Polar coordinates in which a closed curve is nearly round:
///
/// (u, v) = center + r (a cos θ, b cos θ + c sin θ), with the `axes` a, b and c.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Frame {
    pub center: [f64; 2],
    pub axes: [f64; 3],
}

impl Frame {
    /// θ and r of a point, with u as it is.
    pub fn polar(&self, [u, v]: [Dd; 2]) -> [Dd; 2] {
        let ([center_u, center_v], [a, b, c]) = (self.center.map(Dd::new), self.axes.map(Dd::new));
        let x = (u - center_u) / a;
        let y = (v - center_v - b * x) / c;
        if x.hi.hypot(y.hi) < LEAST_RADIUS {
            return [Dd::default(), Dd::new(LEAST_RADIUS)];
        }
        [atan2(y, x), (x * x + y * y).square_root()]
    }

    /// The same, for the image of the point that is nearest along u.
    pub fn nearest_polar(&self, [u, v]: [Dd; 2]) -> [Dd; 2] {
        let turns = ((u.hi - self.center[0]) / TAU).round();
        self.polar([u - Dd::PI * Dd::new(2.0 * turns), v])
    }
}

/// The lines on which the rows of a patch lie. An angle picks a line, and a height a point on it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lines {
    /// The angle is u, and the height v.
    Rows,
    /// The angle is θ, and the height log r.
    Rays(Frame),
    /// The angle is θ, and the height r, of either sign. The grid covers its disc twice, and so needs no new topology.
    Diameters(Frame),
}

/// The exponential, and the sine with the cosine.
type Functions<A> = (fn(A) -> A, fn(A) -> (A, A));

impl Lines {
    /// u and v, in any arithmetic.
    pub fn point<A: Arithmetic>(
        &self,
        [angle, height]: [A; 2],
        lift: impl Fn(f64) -> A,
        (exp, sin_cos): Functions<A>,
    ) -> [A; 2] {
        let (frame, radius) = match self {
            Self::Rows => return [angle, height],
            Self::Rays(frame) => (frame, exp(height)),
            Self::Diameters(frame) => (frame, height),
        };
        let ([u, v], [a, b, c], (sin, cos)) =
            (frame.center.map(&lift), frame.axes.map(&lift), sin_cos(angle));
        [u + radius * (a * cos), v + radius * (b * cos + c * sin)]
    }

    /// The angle and the height of a point.
    pub fn place(&self, point: [Dd; 2]) -> [Dd; 2] {
        match self {
            Self::Rows => point,
            Self::Rays(frame) => {
                let [angle, radius] = frame.nearest_polar(point);
                [angle, log(radius)]
            }
            Self::Diameters(frame) => frame.nearest_polar(point),
        }
    }
}

/// One patch, without a grid.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Subdomain {
    pub lines: Lines,
    pub region: usize,
    /// The number of the piece of scri on which the rows end, at their upper and their lower end. An end
    /// without one lies inside other patches of the region.
    pub scri: [Option<usize>; 2],
}

impl Subdomain {
    /// A whole region, between two pieces of scri that are graphs.
    pub fn between(region: usize, pieces: [usize; 2]) -> Self {
        Self { lines: Lines::Rows, region, scri: pieces.map(Some) }
    }

    pub fn ends(&self) -> [End; 2] {
        self.scri.map(|piece| if piece.is_some() { End::Scri } else { End::Overlap })
    }

    /// The nearest size that it can have. A diameter must have no node at the centre.
    pub fn admitted(&self, size: GridSize) -> GridSize {
        match self.lines {
            Lines::Diameters(_) => GridSize { nv: size.nv.min(GridSize::LIMITS[1].1 - 1) | 1, ..size },
            _ => size,
        }
    }

    /// The product of 1 − y and 1 + y, as far as those ends are scri.
    pub fn gap<A: Arithmetic>(&self, y: A, one: A) -> A {
        let [upper, lower] = self.scri;
        upper.map_or(one, |_| one - y) * lower.map_or(one, |_| one + y)
    }
}
