//! Matter, as the equations see it, with G = 1. Each kind has a file that gives its [`StressEnergy`].

mod currents;
mod scalar_field;
mod stress_energy;

pub use currents::Currents;
pub use stress_energy::StressEnergy;
