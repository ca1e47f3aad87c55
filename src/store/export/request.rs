//! What the export of either shape is asked for.

use crate::error::Error;
use crate::spectral::GridSize;

pub struct Request {
    pub size: GridSize,
    pub ghosts: usize,
    /// The fields, if not the usual ones.
    pub names: Option<Vec<String>>,
    /// The least and the greatest x, y and z, if not those of the ball.
    pub bounds: Option<[[f64; 2]; 3]>,
    pub fill_holes: bool,
}

/// A rank's block of points, and its cache of tables.
const WORKING_BYTES: usize = 200 << 20;
/// The tables that a rank holds at once, in fields of the largest patch.
const TABLE_COPIES: usize = 20;

/// What a rank needs to evaluate point by point, if the largest patch has so many nodes.
pub fn evaluation_bytes(nodes: usize) -> usize {
    WORKING_BYTES + 8 * TABLE_COPIES * nodes
}

pub fn overflow(name: &str) -> Error {
    Error::input(format!("the ghost points reach so far beyond scri that the series of {name} overflows"))
}
