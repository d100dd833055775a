//! Checking: [`compare`] strategies on one program, [`explore`] its schedules, check a [`Spec`], or `fuzz` many programs.

pub(crate) mod align;
pub(crate) mod equiv;
pub(crate) mod explore;
#[cfg(feature = "fuzz")]
pub mod fuzz;
#[cfg(any(feature = "fuzz", test))]
pub(crate) mod generate;
pub(crate) mod spec;

pub use equiv::{Comparison, Verdict, compare};
pub use explore::{Graph, Path, explore};
pub use spec::{Checked, Spec};
