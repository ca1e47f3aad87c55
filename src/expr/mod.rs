//! Expressions: parsed from text, combined and differentiated in a graph, evaluated by a tape.

mod calculus;
mod enclosure;
mod expression;
mod functions;
mod graph;
mod interval;
mod parse;
mod ports;
mod search;
mod separate;
mod tape;
mod tape_run;
#[cfg(test)]
mod tests;
mod tokens;

pub use expression::Expression;
pub use functions::FUNCTIONS;
pub use graph::{Graph, Id, Node, Term};
pub use ports::{Peak, Source, Target};
pub use search::Witnesses;
pub use separate::separate;
pub use tape::Tape;
pub use tape_run::{at_points, evaluate};
pub use tokens::is_name;
