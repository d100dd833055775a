//! See when a name gets its value.

mod engine;
mod machine;
mod program;
mod simili;
mod specialize;
mod syntax;
mod types;

pub use program::Program;
pub use syntax::{Diagnostic, Severity, Term, Type};
