//! Online partial evaluation: a driver for any language, and the specialiser for the calculus.

pub(crate) mod calculus;
pub(crate) mod driver;
mod report;

pub use report::Specialised;

pub(crate) use report::{Difference, Verification};
