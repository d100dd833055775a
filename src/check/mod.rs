//! Checking: [`compare`] strategies on one program, [`fuzz`] them on many, or [`compare_terms`].

pub(crate) mod align;
pub(crate) mod equiv;
pub(crate) mod explore;
pub mod fuzz;
pub(crate) mod generate;
pub(crate) mod spec;
mod values;
pub(crate) mod verify;

pub use equiv::{Comparison, Contexts, Equivalence, Verdict, Witness, compare, compare_terms};
pub use spec::{Checked, Spec};
