//! What an interactive front end needs, with no terminal: a [`Timeline`] of runs to move through, and a REPL's
//! [`Session`].

pub(crate) mod lane;
pub(crate) mod repl;
pub(crate) mod timeline;

pub use repl::{Reply, Session};
pub use timeline::Timeline;
