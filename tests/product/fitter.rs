//! Holes by their masses, trumpets, and requests that cannot be met.
