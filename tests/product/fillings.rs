//! Filled holes.
