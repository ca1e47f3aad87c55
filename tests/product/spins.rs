//! Spins measured on horizons.
