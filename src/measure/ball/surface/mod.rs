//! Closed surfaces in a ball. They are small, so every rank holds each whole.

mod angles;
mod calculus;
mod chart;
mod element;
mod harmonics;
mod modes;
mod probe;
mod sample;
mod slice;
mod weighted;

pub use crate::real::threads::shared;
pub use angles::Angles;
pub use calculus::Calculus;
pub use chart::{Chart, Jet, Surface, Vector};
pub use element::Element;
pub use harmonics::{Basis, Harmonics};
pub use modes::{Modes, Ring};
pub use probe::{Expansion, Facet, Probe};
pub use slice::Slice;
pub use weighted::Weighted;
