//! Cells that join the nodes of a sphere or of a patch, with no gap at the seam in φ, the poles or the centre.
//!
//! No node lies on the axis, so the disc within a ring of nodes is cut into strips by chords
//! between the nodes j and nφ − 1 − j. The strips of two rings bound cells in the hollow of a core.

use crate::spectral::{GridSize, Topology};
use std::ops::Range;

/// The nodes [θ, φ] of a sphere. There is an even number along φ.
#[derive(Clone, Copy)]
pub struct Globe {
    pub rings: usize,
    pub around: usize,
}

impl Globe {
    fn strips(self) -> usize {
        self.around / 2 - 1
    }

    /// Counterclockwise from the north.
    fn strip(self, ring: usize, j: usize) -> [usize; 4] {
        [j, j + 1, self.around - 2 - j, self.around - 1 - j].map(|j| ring * self.around + j)
    }

    pub fn faces(self) -> usize {
        (self.rings - 1) * self.around + 2 * self.strips()
    }

    /// Counterclockwise from outside.
    pub fn face(self, index: usize) -> [usize; 4] {
        match index.checked_sub(2 * self.strips()) {
            Some(index) => {
                let (ring, j) = (index / self.around, index % self.around);
                let next = (j + 1) % self.around;
                [(ring, j), (ring + 1, j), (ring + 1, next), (ring, next)].map(|(i, j)| i * self.around + j)
            }
            None if index < self.strips() => self.strip(0, index),
            None => {
                let [a, b, c, d] = self.strip(self.rings - 1, index - self.strips());
                [d, c, b, a]
            }
        }
    }
}

/// The hexahedra of a patch.
#[derive(Clone, Copy)]
pub struct Hexahedra {
    pub size: GridSize,
    pub topology: Topology,
}

impl Hexahedra {
    fn globe(self) -> Globe {
        Globe { rings: self.size.nu, around: self.size.nw }
    }

    pub fn count(self) -> usize {
        let hollow = if self.topology == Topology::Core { self.size.nu - 1 } else { 0 };
        self.globe().faces() * self.size.nv + hollow * self.globe().strips()
    }

    /// A face, counterclockwise as seen from the opposite one, and then that one.
    pub fn corners(self, index: usize) -> [usize; 8] {
        let (globe, nv) = (self.globe(), self.size.nv);
        let faces = match index.checked_sub(globe.faces() * nv) {
            None => [1, 0].map(|step| (globe.face(index / nv), index % nv + step)),
            Some(index) => {
                [1, 0].map(|step| (globe.strip(index / globe.strips() + step, index % globe.strips()), nv))
            }
        };
        std::array::from_fn(|corner| faces[corner / 4].0[corner % 4] * (nv + 1) + faces[corner / 4].1)
    }
}

/// A dataset with the corners of one cell in each row, as indices into the flattened points.
#[derive(Clone, Copy)]
pub enum Cells {
    Patch(Hexahedra),
    Surface(Globe),
}

impl Cells {
    pub fn shape(&self) -> [usize; 2] {
        match *self {
            Self::Patch(hexahedra) => [hexahedra.count(), 8],
            Self::Surface(globe) => [globe.faces(), 4],
        }
    }

    pub fn bytes(&self) -> u64 {
        (size_of::<i32>() * self.shape().iter().product::<usize>()) as u64
    }

    pub fn values(&self, rows: Range<usize>) -> Vec<i32> {
        let narrow = |index: usize| index as i32;
        match *self {
            Self::Patch(hexahedra) => {
                let (mut cells, nv) = (Vec::<[i32; 8]>::with_capacity(rows.len()), hexahedra.size.nv);
                for row in rows {
                    // Along a row of the grid, each cell is the one before it moved by a point.
                    let follows = row % nv > 0 && row < hexahedra.globe().faces() * nv;
                    cells.push(match cells.last() {
                        Some(above) if follows => above.map(|corner| corner + 1),
                        _ => hexahedra.corners(row).map(narrow),
                    });
                }
                cells.into_flattened()
            }
            Self::Surface(globe) => rows.flat_map(|row| globe.face(row).map(narrow)).collect(),
        }
    }
}
