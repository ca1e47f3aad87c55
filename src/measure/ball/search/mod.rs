//! Apparent horizons: the outermost stable surfaces on which the outgoing expansion vanishes.

mod family;
mod finder;
mod flow;
mod linear;
mod room;
mod settle;

pub use family::chart_of_hole;
pub use finder::{Finder, Search};
pub use flow::{End, Horizon};
