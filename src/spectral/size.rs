//! The three directions of a grid, and its points along each.

use crate::error::Error;

/// A coordinate direction. As a tensor index it counts 0, 1, 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Axis {
    U,
    V,
    W,
}

impl Axis {
    pub const ALL: [Axis; 3] = [Axis::U, Axis::V, Axis::W];

    pub fn name(self) -> &'static str {
        ["u", "v", "w"][self as usize]
    }
}

/// For each axis, whether a term varies along it.
pub type Axes = [bool; 3];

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

    /// The largest of some sizes along each axis.
    pub(crate) fn largest(sizes: &[Self]) -> Self {
        Self::from_array(Axis::ALL.map(|axis| sizes.iter().map(|size| size.along(axis)).max().unwrap_or(1)))
    }

    /// With another size along one axis.
    pub(crate) fn with(self, axis: Axis, size: usize) -> Self {
        Self::from_array(Axis::ALL.map(|other| if other == axis { size } else { self.along(other) }))
    }

    pub(crate) fn row(self) -> usize {
        self.nv + 1
    }

    pub(crate) fn plane(self) -> usize {
        self.nw * self.row()
    }

    pub(crate) fn points(self) -> usize {
        self.nu * self.plane()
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
