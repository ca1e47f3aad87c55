//! Threads within a rank.
