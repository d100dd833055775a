//! A part of a deep context.
