//! Checking: [`compare`] strategies on one program, [`compare_terms`], [`explore`] a program's schedules, check a
//! [`Spec`], or `fuzz` many programs.

pub(crate) mod align;
pub(crate) mod equiv;
#[cfg(feature = "fuzz")]
pub(crate) mod exercise;
pub(crate) mod explore;
#[cfg(feature = "fuzz")]
pub mod fuzz;
#[cfg(any(feature = "fuzz", test))]
pub(crate) mod generate;
pub(crate) mod solver;
pub(crate) mod spec;
mod values;
pub(crate) mod verify;

pub use equiv::{Comparison, Contexts, Equivalence, Verdict, Witness, compare, compare_terms};
pub use explore::{Graph, Path, explore};
pub use spec::{Checked, Disclosure, Homework, Marks, Prediction, Spec};
