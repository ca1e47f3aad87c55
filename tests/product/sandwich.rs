//! Thin-sandwich data.
