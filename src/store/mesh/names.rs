//! The names in the group `/mesh`.

pub const GROUP: &str = "/mesh";
/// Of the datasets that hold the place of each point.
pub const NAMES: [&str; 3] = ["x", "y", "z"];
