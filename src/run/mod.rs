//! Driving a run, whichever engine takes its steps: advance, look, go back, cancel.
//!
//! The stepper, the machine and Simili's interpreter each implement `Engine`. A [`Run`] drives any of them under the
//! runner's limits, and shows each step as a [`StepView`].

pub(crate) mod answers;
mod any;
pub(crate) mod engine;
mod filter;
mod options;
mod report;
mod stepper;
mod tidy;
pub(crate) mod view;

pub use any::Run;
pub use options::Options;
pub use report::{Outcome, Printed, Report};
pub use stepper::{Step, Trace};
pub use view::StepView;

pub(crate) use filter::{Filter, RuleFilter};
pub(crate) use options::Files;
pub(crate) use report::as_text;
#[cfg(test)]
pub(crate) use stepper::Moved;
pub(crate) use stepper::Stepper;
pub(crate) use tidy::tidy;
