//! Scri close to the holes, and large holes.
