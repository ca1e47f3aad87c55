//! Outermost horizons.
