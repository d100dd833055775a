//! All the state of a run, and how a run ends.

use super::NamedThread;
use super::World;
use super::io::{Feed, Parcel, Schedule, Scheduler};
use crate::engine::runner::Limit;
use crate::engine::{Failure, Thread};
use crate::syntax::{self, Diagnostic, Ident, ThreadName, Update};
use std::collections::{BTreeMap, BTreeSet, VecDeque};

/// Cloning one gives an independent run.
#[derive(Clone)]
pub(crate) struct Configuration {
    pub world: World,
    pub threads: Vec<NamedThread>,
    pub updates: VecDeque<Update>,
    pub scheduler: Scheduler,
    /// The channels on which packages leave the process, and those on which they arrive.
    pub outboxes: BTreeSet<Ident>,
    pub inboxes: BTreeMap<Ident, Feed<Parcel>>,
    /// Blocks until an inbox that was pending may no longer be. Whoever connects such an inbox sets this.
    pub wait_for_inboxes: fn(),
    pub(super) clock: u64,
}

#[derive(Clone)]
pub(crate) enum End {
    /// Every thread is a value.
    Finished,
    Failed(ThreadName, Failure),
    /// With who waits on what.
    Deadlock(Diagnostic),
    Limit(Limit),
}

impl Configuration {
    pub fn new(world: World, threads: &[syntax::Thread], updates: &[Update]) -> Configuration {
        let named = |thread: &syntax::Thread| NamedThread {
            name: thread.name.clone(),
            thread: world.start(&thread.term, &[]),
            is_finished: false,
            last_moved: 0,
        };
        Configuration {
            threads: threads.iter().map(named).collect(),
            world,
            updates: updates.iter().cloned().collect(),
            scheduler: Scheduler::new(Schedule::Fair),
            outboxes: BTreeSet::new(),
            inboxes: BTreeMap::new(),
            wait_for_inboxes: || {},
            clock: 0,
        }
    }

    /// The threads that were not values at the last call of `moves`.
    pub(super) fn running(&self) -> impl Iterator<Item = &Thread> {
        self.threads.iter().filter(|named| !named.is_finished).map(|named| &named.thread)
    }
}
