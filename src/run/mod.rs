//! Driving a run, whichever engine takes its steps: advance, look, go back, cancel.
//!
//! The stepper, the machine and Simili's interpreter each implement `Engine`. A [`Run`] drives any of them under the
//! runner's limits, and shows each step as a [`StepView`].

pub(crate) mod answers;
mod any;
pub(crate) mod engine;
mod filter;
pub(crate) mod fold;
mod options;
mod report;
pub(crate) mod shown;
mod stepper;
pub(crate) mod view;

pub use any::Run;
pub use options::Options;
pub use report::{Outcome, Printed, Report};
pub use stepper::{Step, Trace};
pub use view::StepView;

pub(crate) use filter::{Filter, RuleFilter};
pub(crate) use options::Files;
pub(crate) use report::as_text;
pub(crate) use stepper::Stepper;
