//! Expressions: parsed from text, combined and differentiated in a graph, evaluated by a tape.

mod calculus;
mod enclosure;
mod expression;
mod functions;
mod graph;
mod harmonics;
mod interval;
mod parse;
mod ports;
mod search;
mod separate;
mod tabulated;
mod tape;
mod tape_run;
#[cfg(test)]
mod tests;
mod tokens;

pub use expression::Expression;
pub use functions::FUNCTIONS;
pub use graph::{Graph, Id, Node, Term};
pub use harmonics::{MOST_DEGREE, mode, solid_harmonic};
pub use ports::{Peak, Source, Target};
pub use search::Witnesses;
pub use separate::separate;
pub use tabulated::Tabulated;
pub use tape::Tape;
pub use tape_run::{Compiled, at_points, evaluate};
pub use tokens::is_name;
