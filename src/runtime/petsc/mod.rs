//! Owning, safe wrappers over the PETSc calls in use. All of them exist from PETSc 3.18 on.

mod calls;
mod krylov;
mod library;
mod matrix;
mod options;
mod stage;
mod sys;
mod vectors;

pub use calls::MOST_UNKNOWNS;
pub use krylov::{Krylov, Stop};
pub use library::{Library, version};
pub use matrix::Matrix;
pub use options::{has_option, has_option_starting};
pub use stage::Stage;
