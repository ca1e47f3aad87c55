//! Solving through the Rust interface, with no file.
