//! From the holes that were asked for to the parameters that give them.

mod fit;
mod neighbour;
mod orbit;
mod placement;
mod rescue;
mod wanted;

pub use fit::{Fit, Misfits};
pub use neighbour::Neighbour;
pub use orbit::Orbiting;
pub use placement::Placement;
pub use rescue::adjust;
pub use wanted::{Wanted, first};
