//! Online partial evaluation: one driver, and a specialiser for each language.

pub(crate) mod calculus;
pub(crate) mod driver;
pub(crate) mod simili;
mod verification;

pub(crate) use verification::Verification;
