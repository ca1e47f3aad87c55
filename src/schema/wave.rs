//! A wave in a summary.

use serde::{Deserialize, Serialize};

/// One `[[wave]]` by itself, as linear theory has it in the empty slice. One of no energy lies nowhere.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wave {
    /// l and m.
    pub mode: [i32; 2],
    /// The integral of its squared news over 16π.
    pub linear_energy: f64,
    /// The part of that energy that is going out already.
    pub outgoing_fraction: Option<f64>,
    /// The radii between which 98% of it lies.
    pub r_range: Option<[f64; 2]>,
    /// The retarded times between which 98% of it reaches scri.
    pub u_range: Option<[f64; 2]>,
}
