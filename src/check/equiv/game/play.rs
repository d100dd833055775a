//! The record of a play, from which a context can be written.

use super::interface::Constructor;
use super::position::Object;
use crate::check::solver::Polynomial;
use crate::engine::Value;
use crate::memory::drop_parts;
use crate::syntax::{Ident, Op, Path, Type};
use std::rc::Rc;

/// Names a function or an object that the context has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Handle(pub u32);

pub(super) enum Event {
    /// The context calls a function of the terms.
    Call(Handle, Value),
    /// It ends the innermost pending call.
    Return(Value),
    Raise(Value),
    /// It writes to one of an object's cells.
    Write(Rc<Object>, usize, Value),
    /// It reaches an `update`, which gives a binder this value.
    Update(Ident, Value),
    /// Both terms give up control in this way, and the context gets these.
    Reply(Ending, Vec<(Handle, Access)>),
}

/// How a term's turn ends.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Ending {
    Return,
    Raise,
    /// Of the context's function with this number.
    Call(Polynomial),
    ReadLine,
    Loop,
}

/// The way to a part of what the context has.
#[derive(Clone)]
pub(super) struct Access {
    pub root: Root,
    /// Each with the type of the value that it is taken in.
    pub steps: Vec<(Type, Selector)>,
}

#[derive(Clone)]
pub(super) enum Root {
    /// What the turn returned, raised or passed.
    Reply,
    Object(Handle),
    Field(Path),
}

#[derive(Clone)]
pub(super) enum Selector {
    Part(Rc<Constructor>, usize),
    /// Of a reference.
    Content,
}

/// How the last turn of a play went differently on the two sides.
pub(super) enum Difference {
    Endings([Ending; 2]),
    Output,
    /// The last event is the reply that has this part.
    Part {
        access: Access,
        ty: Type,
        contrast: Contrast,
    },
}

#[derive(Clone)]
pub(super) enum Contrast {
    /// An integer, a character, a string or a boolean.
    Constant,
    /// The left one has this outside, with so many parts.
    Outside(Op, usize),
    /// Just one of the two is this object.
    Sharing(Rc<Object>),
}

/// The events so far. Plays share their beginnings.
#[derive(Clone, Default)]
pub(super) struct Play(Option<Rc<Link>>);

struct Link {
    event: Event,
    earlier: Play,
}

impl Play {
    pub fn push(&mut self, event: Event) {
        self.0 = Some(Rc::new(Link { event, earlier: std::mem::take(self) }));
    }

    pub fn events(&self) -> Vec<&Event> {
        let links = std::iter::successors(self.0.as_deref(), |link| link.earlier.0.as_deref());
        let mut events: Vec<&Event> = links.map(|link| &link.event).collect();
        events.reverse();
        events
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        drop_parts(std::mem::take(&mut self.earlier));
    }
}
