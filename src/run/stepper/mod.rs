//! The stepper as an engine: the evaluation-context engine with its extensions, under one strategy.

mod calls;
mod engine;
mod moved;
mod state;
mod step;
mod trace;

pub use step::Step;
pub use trace::Trace;

pub(crate) use engine::Stepper;
