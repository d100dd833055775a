//! Checking: comparing strategies and terms, exploring, fuzzing, and running specs.

pub(crate) mod fuzz;
pub(crate) mod generate;
