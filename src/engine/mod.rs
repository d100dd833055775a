//! The evaluation-context engine.

pub(crate) mod runner;
