//! Quoting that keeps sharing.
