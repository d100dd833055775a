//! A compiler to abstract instructions, and an emulator for them with its own heap.
//!
//! The equation is that of pass separation: emulating the compiled program gives the result, the output and the error
//! that stepping it at construct time gives. docs/machine.md derives such a machine from an interpreter.

mod code;
mod compile;
mod emulator;
mod engine;
mod heap;
mod instruction;
mod listing;
mod liveness;
mod memory;
mod process;
mod replace;
mod slow;
mod support;
#[cfg(test)]
mod tests;
mod value;
mod view;

pub(crate) use heap::Collect;
pub(crate) use listing::Section;
pub(crate) use process::Machine;
pub(crate) use support::Compiled;
