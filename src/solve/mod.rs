//! One solve: free data, grids and a guess in, a solution out.

pub mod ball;
pub mod constraints;
pub mod journal;
mod latest;
pub mod needs;
mod options;
pub mod progress;
pub mod resources;
pub mod sandwich;
pub mod state;

pub use options::{GridChoice, Options};
