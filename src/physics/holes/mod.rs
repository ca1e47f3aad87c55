//! Black holes. Each kind is one file, which implements `Kind` and is listed in `kinds.rs`.

mod bowen_york;
mod equilibrium;
mod hole;
mod kerr;
mod kinds;
mod parameters;
mod puncture;
mod refusals;
mod schwarzschild;
mod seed;
mod site;
mod spherical;

pub use bowen_york::COLLAPSED;
pub use hole::{Attempts, Hole, Horizon, Misfit, Trouble};
pub use kinds::kind_of;
pub use parameters::Parameters;
pub use schwarzschild::bisect;
pub use seed::bowen_york_seed;
pub use site::Site;
pub use spherical::{NEARLY_CRITICAL, between};
