//! The shared object of the Python package: the C functions of the crate, with the solver.

extern crate hyperboloid;
