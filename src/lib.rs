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
//! | To | Use |
//! |---|---|
//! | look into terms and types, or build them | [`Term::view`], [`Term::parse`], [`Type::view`], [`Outcome::term`] |
//! | see what a step does | [`Program::trace`] and [`Step`] |
//! | drive the stepper, the machine or Simili | [`Run`], and [`session`] for a timeline or a REPL |
//! | write text, JSON, HTML or LaTeX | [`render::Renderer`] |
//! | compare strategies or terms, explore schedules, check specs, mark answers | [`check`] |
//! | add a strategy or a form | [`Strategy`], [`extension::Extension`], and [`Dialect`] to offer them everywhere |
//!
//! The library uses no terminal, clock, thread or file, and builds for WebAssembly. The default features add those
//! that do: `cli` is the command line, and `fuzz` is `check::fuzz`.
//!
//! The calculi are those of Sewell, Stoyle, Hicks, Bierman and Wansbrough, *Dynamic rebinding for marshalling and
//! update, via redex-time and destruct-time reduction*.

// Some checkers and painters have no public face but the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod calculi;
pub mod check;
#[cfg(feature = "cli")]
pub mod cli;
mod dialect;
mod engine;
pub mod examples;
pub mod extension;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod graph;
mod loader;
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
pub use loader::Loader;
pub use program::Program;
pub use run::{Options, Outcome, Printed, Report, Run, Step, StepView, Trace};
pub use specialize::Specialised;
pub use syntax::{ArmView, Cell, Diagnostic, Location, Name, Severity, Syntax, Term, TermView, Type, TypeView};
