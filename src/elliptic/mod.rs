//! Systems of second-order elliptic equations on one patch or several, and the iterations that solve them.

mod anderson;
mod benchmark;
mod convergence;
#[cfg(test)]
mod differences;
mod equation;
mod iteration;
mod jacobian;
mod multigrid;
mod newton;
mod preconditioner;
mod system;
mod unknown;

pub use anderson::Anderson;
pub use benchmark::time_jacobian;
pub use convergence::{Relaxation, target_for};
#[cfg(test)]
pub use differences::jacobian_error;
pub use equation::Equation;
pub use iteration::{Outcome, Plan, Step, Watcher, solve};
pub use preconditioner::matrix_width;
pub use system::System;
pub use unknown::{Sign, Unknown};
