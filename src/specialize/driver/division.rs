//! Which slots stay known in a speculative loop.
//!
//! A program counter and an accumulator look alike: both are known, and both change. The difference
//! shows later, when a test depends on one. So every slot that changes is first generalised, and the
//! unknown that replaces it remembers where it came from. If a test is then undecided for that reason
//! alone, the slot is kept after all, and driving starts again.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// Why a value is not better known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin<S> {
    /// Nothing about it has been lost.
    Known,
    /// It would be known, had this slot not been generalised.
    Lost(S),
    /// It depends on unknown input, or on a loss that cannot be undone.
    Input,
}

impl<S> Origin<S> {
    /// The origin of a value that is computed from, or may be either of, two others.
    pub(crate) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Origin::Input, _) | (_, Origin::Input) => Origin::Input,
            (Origin::Known, origin) | (origin, _) => origin,
        }
    }
}

/// What has been learnt about slots. It outlives each attempt at driving the program.
#[derive(Debug)]
pub(crate) struct Division<S> {
    kept: FxHashSet<S>,
    abandoned: FxHashSet<S>,
    restarts_left: usize,
}

impl<S> Default for Division<S> {
    fn default() -> Self {
        Division { kept: FxHashSet::default(), abandoned: FxHashSet::default(), restarts_left: 0 }
    }
}

impl<S: Clone + Eq + Hash> Division<S> {
    /// Each slot that is kept costs an attempt, so only `most_kept` of them ever are.
    pub(crate) fn new(most_kept: usize) -> Self {
        Division { restarts_left: most_kept, ..Division::default() }
    }

    /// Whether a known value in this slot belongs in a configuration's key.
    pub(crate) fn keeps(&self, slot: &S) -> bool {
        self.kept.contains(slot)
    }

    pub(crate) fn kept(&self) -> impl Iterator<Item = &S> {
        self.kept.iter()
    }

    /// The origin of the unknown that replaces two different known values of `slot`.
    pub(crate) fn lose(&self, slot: S) -> Origin<S> {
        if self.may_keep(&slot) { Origin::Lost(slot) } else { Origin::Input }
    }

    /// Reports a test that is undecided on a value of this origin. If a slot is returned it is kept
    /// from now on, and driving must start again.
    pub(crate) fn keep_cause(&mut self, origin: &Origin<S>) -> Option<S> {
        match origin {
            Origin::Lost(slot) if self.may_keep(slot) => {
                self.restarts_left -= 1;
                self.kept.insert(slot.clone());
                Some(slot.clone())
            }
            _ => None,
        }
    }

    /// Gives up a slot for good, because keeping it made too many variants. Driving must start again.
    pub(crate) fn abandon(&mut self, slot: S) {
        self.kept.remove(&slot);
        self.abandoned.insert(slot);
    }

    /// Gives up every slot, now and later: the cheapest way left to finish.
    pub(crate) fn abandon_all(&mut self) {
        self.kept.clear();
        self.restarts_left = 0;
    }

    fn may_keep(&self, slot: &S) -> bool {
        self.restarts_left > 0 && !self.kept.contains(slot) && !self.abandoned.contains(slot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_is_lost_then_kept_then_abandoned_and_never_goes_back() {
        let mut division = Division::new(10);
        let lost = division.lose("pc");
        assert_eq!(division.keep_cause(&lost.and(Origin::Input)), None);
        assert_eq!(division.keep_cause(&Origin::Known.and(lost)), Some("pc"));
        assert!(division.keeps(&"pc"));
        division.abandon("pc");
        assert_eq!(division.keep_cause(&lost), None);
        assert_eq!(division.lose("pc"), Origin::Input);
    }
}
