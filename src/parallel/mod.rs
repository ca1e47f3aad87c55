//! Who owns what, and every message that the program itself sends.

mod ghosts;
pub mod launch;
mod team;
#[cfg(test)]
mod tests;

pub use ghosts::Ghosts;
pub use team::{Team, block};
