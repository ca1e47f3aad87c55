//! Kerr holes and orbits.
