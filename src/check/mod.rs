//! Checking: comparing strategies and terms, exploring, fuzzing, and running specs.

pub mod fuzz;
pub(crate) mod generate;
pub(crate) mod spec;
pub(crate) mod align;
