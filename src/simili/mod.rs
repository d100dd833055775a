//! Simili, the object-oriented language of Marquard and Steensgaard's *Partial Evaluation of an
//! Object-Oriented Imperative Language*.
//!
//! ```text
//! const counter == object Counter
//!   var count
//!   procedure add[n]  count <- count.plus[n]  end add
//!   function total[] -> [result]  result <- count  end total
//!   initially  count <- 0  end initially
//! end Counter
//! ```
//!
//! [`start`] runs a program, and [`residual`] specialises one.

// `parse` turns both syntaxes into flat `code`. `rules` says what one step does, for any `rules::Machine`: the
// interpreter is one such machine, and the specialiser is the other.

mod apply;
pub(crate) mod basic;
pub(crate) mod builtin;
pub(crate) mod code;
mod engine;
pub(crate) mod fault;
pub(crate) mod interpreter;
mod parse;
pub(crate) mod rules;
pub(crate) mod specialize;
pub(crate) mod streams;
pub(crate) mod value;

pub use engine::start;
pub use specialize::residual;

pub(crate) use parse::RESERVED;
