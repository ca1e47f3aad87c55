//! The names and shapes of fields, summaries and files.

mod charges;
mod constraints;
pub mod field;
pub mod layout;
mod summary;

pub use charges::{Bondi, CommonHorizon, Hole};
pub use constraints::Constraints;
pub use summary::{Communication, Method, Precision, Scri, Shape, Summary};
