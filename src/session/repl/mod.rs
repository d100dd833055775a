//! A REPL's meaning: each input runs within the definitions so far.

mod answer;
pub(crate) mod command;
mod definitions;
mod evaluate;
pub(crate) mod phrase;
mod state;

pub use answer::Reply;
pub use state::Session;

pub(crate) use state::Turn;
