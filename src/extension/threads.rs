//! A thread of a run, and the moves that threads make.

use crate::engine::Thread;
use crate::syntax::{Ident, ThreadName};

/// A thread with its name.
#[derive(Clone)]
pub(crate) struct NamedThread {
    pub name: ThreadName,
    pub thread: Thread,
    /// As of the last call of `moves`.
    pub is_finished: bool,
    pub(super) last_moved: u64,
}

/// One step that could be next. Threads are given by their index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// A step that concerns no other thread's term.
    Step(usize),
    Update(usize),
    /// Passes an `update` by, as if the waiting one had not yet arrived. Only a path chooses this.
    Postpone(usize),
    Communicate {
        sender: usize,
        receiver: usize,
        channel: Ident,
    },
    SendOut(usize, Ident),
    ReceiveIn(usize, Ident),
}

impl Move {
    /// For a communication, the sender and then the receiver.
    pub fn threads(&self) -> impl Iterator<Item = usize> + use<> {
        match *self {
            Move::Communicate { sender, receiver, .. } => [Some(sender), Some(receiver)],
            Move::Step(one)
            | Move::Update(one)
            | Move::Postpone(one)
            | Move::SendOut(one, _)
            | Move::ReceiveIn(one, _) => [Some(one), None],
        }
        .into_iter()
        .flatten()
    }
}
