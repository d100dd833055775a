//! The calls that are under way. One that is reached again after an undecided test is a speculative loop.

use super::closure::Point;
use super::shape::Shape;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Use {
    Called,
    /// The closure goes where unknown code may call it, so its result is given whole.
    Escapes,
}

/// A function, with what is known in its kept slots.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub point: Point,
    pub used: Use,
    pub kept: SmallVec<[Shape; 2]>,
}

#[derive(Clone, Copy)]
pub(super) struct Visit {
    pub shape: Shape,
    /// How many undecided tests came before it.
    pub tests: usize,
}

#[derive(Default)]
pub(super) struct History {
    visits: FxHashMap<Key, Vec<Visit>>,
    activity: BTreeMap<Point, Activity>,
    pub depth: usize,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Activity {
    pub under_way: usize,
    pub calls: u64,
    pub unfolded: u64,
    /// The tests before the outermost call that is under way.
    tests: usize,
}

impl History {
    pub fn enter(&mut self, key: &Key, visit: Visit) {
        self.visits.entry(key.clone()).or_default().push(visit);
        let activity = self.activity.entry(key.point).or_default();
        if activity.under_way == 0 {
            activity.tests = visit.tests;
        }
        activity.under_way += 1;
        activity.calls += 1;
        self.depth += 1;
    }

    pub fn leave(&mut self, key: &Key, was_unfolded: bool) {
        self.visits.get_mut(key).and_then(Vec::pop);
        let activity = self.activity.entry(key.point).or_default();
        activity.under_way -= 1;
        activity.unfolded += u64::from(was_unfolded);
        self.depth -= 1;
    }

    pub fn nearest(&self, key: &Key) -> Option<Visit> {
        self.visits.get(key)?.last().copied()
    }

    /// Whether a call of this function is under way that began before the last undecided test.
    pub fn speculates(&self, point: Point, tests: usize) -> bool {
        self.activity.get(&point).is_some_and(|activity| activity.under_way > 0 && activity.tests != tests)
    }

    /// In the order in which the functions were first met.
    pub fn activities(&self) -> impl Iterator<Item = (Point, Activity)> {
        self.activity.iter().map(|(point, activity)| (*point, *activity))
    }
}
