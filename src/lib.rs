//! See when a name gets its value.
