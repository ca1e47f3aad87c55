//! The error on the patches of a ball, against the size of the Weyl tensor at each point.

mod estimate;
mod floor;
mod hidden;
mod sizes;

pub use estimate::{Rates, of_conformal_factor, of_weyl, rates, tails};
pub use floor::{Floor, floors};
pub use hidden::hidden;
pub use sizes::LocalSizes;
