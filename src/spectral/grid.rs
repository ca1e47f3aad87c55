//! The collocation grid and this rank's part of it.

use crate::error::Error;
use crate::expr::{Axes, Axis};
use crate::parallel::Team;
use crate::real::{Dd, Real, elementary::turn};
use std::ops::Range;

/// The highest mode to keep along u, v and w.
pub type Band = [usize; 3];
pub const FULL_BAND: Band = [usize::MAX; 3];

/// The size of a grid. It parses from and prints as `NUxNV` or `NUxNVxNW`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct GridSize {
    /// Points along u.
    pub nu: usize,
    /// The Chebyshev degree: there are nv + 1 points along v.
    pub nv: usize,
    /// Points along w; 1 for data that do not depend on w.
    pub nw: usize,
}

impl GridSize {
    /// The sizes allowed along u, v and w.
    pub(crate) const LIMITS: [(usize, usize); 3] = [(1, 65536), (4, 8192), (1, 65536)];

    pub(crate) fn from_array([nu, nv, nw]: [usize; 3]) -> Self {
        Self { nu, nv, nw }
    }

    pub(crate) fn along(self, axis: Axis) -> usize {
        [self.nu, self.nv, self.nw][axis as usize]
    }

    pub(crate) fn row(self) -> usize {
        self.nv + 1
    }

    pub(crate) fn slab(self) -> usize {
        self.nw * self.row()
    }

    pub(crate) fn points(self) -> usize {
        self.nu * self.slab()
    }

    /// The axes along which a field on this grid can vary.
    pub(crate) fn axes(self) -> Axes {
        [self.nu > 1, true, self.nw > 1]
    }

    pub(crate) fn check_size(axis: Axis, size: usize) -> Result<usize, String> {
        let (least, most) = Self::LIMITS[axis as usize];
        if (least..=most).contains(&size) {
            return Ok(size);
        }
        Err(format!("n{} must be from {least} to {most}, not {size}", axis.name()))
    }

    pub(crate) fn checked(self) -> Result<Self, Error> {
        for axis in Axis::ALL {
            Self::check_size(axis, self.along(axis)).map_err(Error::input)?;
        }
        Ok(self)
    }
}

impl std::str::FromStr for GridSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let sizes: Result<Vec<usize>, _> =
            text.split(['x', 'X', '×']).map(|size| size.trim().parse()).collect();
        match sizes.as_deref() {
            Ok(&[nu, nv]) => Self { nu, nv, nw: 1 }.checked(),
            Ok(&[nu, nv, nw]) => Self { nu, nv, nw }.checked(),
            _ => Err(Error::input("a grid is NUxNV or NUxNVxNW, as in 64x56")),
        }
    }
}

impl std::fmt::Display for GridSize {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{}x{}", self.nu, self.nv)?;
        if self.nw > 1 { write!(out, "x{}", self.nw) } else { Ok(()) }
    }
}

#[derive(Clone)]
pub struct Grid {
    pub size: GridSize,
    pub team: Team,
    /// The indices along u that this rank owns.
    pub own: Range<usize>,
}

impl Grid {
    pub fn new(size: GridSize, team: &Team) -> Self {
        Self { size, team: team.clone(), own: team.block(size.nu) }
    }

    /// The same rows with `len` values in each.
    pub fn with_row(&self, len: usize) -> Self {
        Self::new(GridSize { nv: len - 1, ..self.size }, &self.team)
    }

    /// This rank's rows.
    pub fn rows(&self) -> usize {
        self.own.len() * self.size.nw
    }

    /// This rank's points.
    pub fn points(&self) -> usize {
        self.rows() * self.size.row()
    }

    /// u_i = 2πi/nu, v_k = cos(πk/nv) or w_j = 2πj/nw.
    pub fn node(&self, axis: Axis, index: usize) -> Dd {
        let n = self.size.along(axis);
        match axis {
            Axis::V => turn(index, 2 * n.max(1)).1,
            _ => Dd::PI * Dd::new((2 * index) as f64) / Dd::new(n as f64),
        }
    }

    /// All nodes of an axis, owned or not.
    pub fn nodes<T: Real>(&self, axis: Axis) -> Vec<T> {
        let count = self.size.along(axis) + usize::from(axis == Axis::V);
        (0..count).map(|index| T::narrow(self.node(axis, index))).collect()
    }

    /// u and w of each of this rank's rows.
    pub fn row_coordinates<T: Real>(&self) -> [Vec<T>; 2] {
        let (u, w) = (self.nodes::<T>(Axis::U), self.nodes::<T>(Axis::W));
        let (u, w) = u[self.own.clone()].iter().flat_map(|&u| w.iter().map(move |&w| (u, w))).unzip();
        [u, w]
    }

    /// (u, v, w) of one of this rank's points.
    pub fn place(&self, point: usize) -> [f64; 3] {
        let (row, nw) = (point / self.size.row(), self.size.nw);
        let indices = [self.own.start + row / nw, point % self.size.row(), row % nw];
        Axis::ALL.map(|axis| self.node(axis, indices[axis as usize]).hi)
    }
}
