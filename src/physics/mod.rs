//! General relativity on any patch: the equations, the kinds of hole, and the fields that follow.

mod conditions;
mod fields;
pub mod holes;
pub mod layer;
pub mod matter;
pub mod orbit;
mod systems;
pub mod waves;

pub use crate::geometry::Field;
pub use conditions::integral::over_hole;
pub use conditions::known::Known;
pub use conditions::surface::Sphere as EndSphere;
pub use fields::conformal::{FRIEDRICH_POWER, Fields, Spectra, Tensor, WEYL_POWER, blend};
pub use fields::stored::{NamedField, Rounded};
pub use systems::{coupled, hamiltonian, momentum, sandwich, stationary};
