//! What the solve of any shape has at hand: options, journal, checkpoints, resources, the summary.

pub mod constraints;
pub mod fitter;
pub mod journal;
mod latest;
pub mod needs;
mod options;
pub mod progress;
pub mod report;
pub mod resources;
pub mod start;
pub mod state;

pub use options::{GridChoice, Options};
