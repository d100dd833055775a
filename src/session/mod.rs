//! What an interactive front end needs, with no terminal: a [`Timeline`] of runs to move through, a [`Playback`] of
//! them for a page, and a REPL's [`Session`].

pub(crate) mod lane;
mod playback;
pub(crate) mod repl;
pub(crate) mod timeline;

pub use playback::Playback;
pub use repl::{Reply, Session};
pub use timeline::Timeline;
