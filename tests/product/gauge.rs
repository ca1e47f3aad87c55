//! The stationary gauge.
