//! The evaluation-context engine. It knows variables, functions, binders and marks, and names no strategy and no extension.
//!
//! A [`Thread`] is a term split into a context (a stack of frames) and a focus. [`Thread::refocus`] goes on from the
//! last redex to the next, and [`Thread::contract`] takes the step. Code is never substituted into: it is paired with
//! a chain of [`Binding`]s, and [`Quoter`] builds the literal term only for whoever looks.
//!
//! A [`Strategy`] says when names get their values. [`Forms`] says what every other form does.

mod binding;
mod code;
mod collapse;
mod context;
mod frames;
pub(crate) mod graph;
mod group;
mod guard;
mod outline;
mod part;
mod quote;
mod reach;
pub(crate) mod rebuild;
mod refocus;
mod rewrite;
pub(crate) mod runner;
mod seam;
mod serial;
mod shortcut;
mod snapshot;
mod stack;
mod step;
mod strategy;
pub(crate) mod template;
mod thread;
pub(crate) mod traversal;
mod value;

pub use seam::{Failure, Rule};
pub use strategy::{Bind, Lookup, Position, Strategy};

pub(crate) use binding::{Binding, Content, Timestamp};
pub(crate) use code::{Arm, Code, Compiler, Form, Lambda, Let, LetRec, Link, Site};
pub(crate) use collapse::Collapse;
pub(crate) use context::Split;
pub(crate) use frames::{Frames, Leaf};
pub(crate) use group::Member;
pub(crate) use outline::{Gap, Occurrence, Outline, Within};
pub(crate) use part::{Address, Part, Relation};
pub(crate) use quote::{Contents, Folded, Marked, Named, Quoter};
pub(crate) use reach::Reach;
pub(crate) use refocus::{Place, Redex};
pub(crate) use rewrite::Rewriter;
pub(crate) use seam::{Fidelity, Forms, Halt, Object, Plan, Policy, Purpose};
pub(crate) use serial::Serials;
pub(crate) use snapshot::{Context, ContextFrame, Innermost, Operands, Snapshot};
pub(crate) use thread::{Focus, Frame, Ready, Thread};
pub(crate) use value::{Data, Value};
