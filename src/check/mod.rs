//! Checking: [`compare`] strategies on one program, or [`fuzz`] them on many.

pub(crate) mod align;
pub(crate) mod equiv;
pub(crate) mod explore;
pub mod fuzz;
pub(crate) mod generate;
pub(crate) mod spec;

pub use equiv::{Comparison, Verdict, compare};
pub use spec::{Checked, Spec};
