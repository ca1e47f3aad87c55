//! One solve: free data, grids and a guess in, a solution out.

pub mod ball;
pub mod constraints;
pub mod gauge;
mod iterate;
pub mod journal;
pub mod needs;
mod options;
pub mod resources;
mod run;
mod sandwich;
mod unknowns;

pub use iterate::{Effort, Patches, listed};
pub use options::{GridChoice, Options};
pub use run::Run;
pub use unknowns::Unknowns;
