//! The names and shapes of fields, summaries and files.

mod charges;
mod constraints;
pub mod field;
pub mod layout;
mod orbit;
mod summary;
mod verdict;
mod wave;

pub use charges::{Bondi, CommonHorizon, Hole};
pub use constraints::Constraints;
pub use orbit::{Gauge, Orbit};
pub use summary::{Communication, Method, Precision, Scri, Shape, Summary};
pub use wave::Wave;
