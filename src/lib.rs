//! See *when a name gets its value*.
//!
//! Call-by-value can substitute at once (construct time), when a variable is the redex (redex time), or only when its
//! value is taken apart (destruct time). The three agree on ordinary programs, and differ once code is marshalled to
//! another scope or updated while it runs.
//!
//! ```
//! use calc::{Options, Program, strategy};
//!
//! let program = Program::parse(
//!     "let y = 6 in mark M in
//!      let package = marshal M y in
//!      let y = 7 in mark N in unmarshal N package",
//! )?;
//! let options = Options::default();
//!
//! let results = strategy::ALL.map(|strategy| program.run(strategy, &options).outcome.to_string());
//! assert_eq!(results, ["6", "6", "7"]);
//!
//! let rules: Vec<_> = program.trace(strategy::Destruct, &options).map(|step| step.rule().name()).collect();
//! assert_eq!(rules, ["marshal", "inst-1", "unmarshal"]);
//! # Ok::<(), calc::Diagnostic>(())
//! ```
//!
//! Implement [`Strategy`] for another strategy, and [`extension::Extension`] for another form. The calculi are those of
//! Sewell, Stoyle, Hicks, Bierman and Wansbrough, *Dynamic rebinding for marshalling and update, via redex-time and
//! destruct-time reduction*.

mod calculi;
pub mod check;
pub mod cli;
mod dialect;
mod engine;
pub mod extension;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod machine;
mod memory;
mod program;
pub mod render;
mod run;
pub mod session;
pub mod simili;
mod specialize;
pub mod strategy;
mod syntax;
mod types;

pub use dialect::Dialect;
pub use engine::runner::{Cancel, Limit, Limits};
pub use engine::{Bind, Failure, Lookup, Position, Rule, Strategy};
pub use extension::Rebind;
pub use program::Program;
pub use run::{Options, Outcome, Printed, Report, Run, Step, StepView, Trace};
pub use syntax::{Cell, Diagnostic, Name, Severity, Term, Type};
