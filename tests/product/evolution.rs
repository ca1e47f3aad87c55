//! The variables of an evolution code, and derivatives.
