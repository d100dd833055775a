//! Traces, rules and outcomes in each output format.

pub(crate) mod compare;
pub(crate) mod deck;
mod diff;
pub(crate) mod dot;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod latex;
mod paint;
pub(crate) mod rules;
pub(crate) mod text;
mod tidy;
mod view;

pub(crate) use paint::Paint;
pub(crate) use tidy::tidy;
pub(crate) use view::{RuleFilter, Shown, View, Viewer};
