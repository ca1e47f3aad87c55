//! The C functions that only the Python package calls. `_library.py` declares them.

mod files;
#[cfg(feature = "solver")]
mod process;
mod reply;
#[cfg(feature = "solver")]
mod solve;
