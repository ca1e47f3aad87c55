//! A varying K, a cosmological constant and a scalar field.
