//! Quasi-circular orbits at 3.5 post-Newtonian order, in ADM's transverse-traceless gauge.
//!
//! The method is that of Healy, Lousto, Nakano and Zlochower (arXiv:1702.00872) and of Ramos-Buades,
//! Husa and Pratten (arXiv:1810.00036): a circular orbit of the Hamiltonian, which shrinks as fast
//! as it radiates.

mod flux;
mod hamiltonian;
mod inspiral;
mod pair;
mod series;
#[cfg(test)]
mod tests;

pub use inspiral::{Binary, Inspiral};
