//! Simili.
