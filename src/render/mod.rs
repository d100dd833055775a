//! Traces and comparisons as text, JSON, a page or LaTeX. See [`Renderer`].

mod columns;
pub(crate) mod compare;
mod diff;
pub(crate) mod explored;
mod findings;
pub(crate) mod grades;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod latex;
pub(crate) mod page;
mod pages;
mod paint;
mod renderer;
pub(crate) mod rules;
pub(crate) mod sink;
pub(crate) mod text;
pub(crate) mod wrap;

pub use crate::syntax::print::Notation;
pub use findings::graph_to_draw;
pub use renderer::{Format, Rendered, Renderer};

pub(crate) use paint::Paint;
