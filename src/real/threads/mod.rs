//! Shares a pass over a field among the threads of a rank.
//!
//! A pass is cut into items that do not depend on the number of threads, and so no result does.
//! Only the calling thread ever speaks to MPI, and a pass within a pass runs on one thread.

mod pool;
mod share;

pub use pool::{Pool, count};
pub use share::{Disjoint, Locals, PIECE, share, share_pieces, share_with, shared};
