//! The binders around the part of a term that is being read. Each gets a number only when something mentions it, so
//! those that nothing mentions leave no trace.

use crate::engine::{Binding, Timestamp};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Scope {
    /// Outermost first.
    slots: Vec<Slot>,
    innermost: FxHashMap<Timestamp, usize>,
    /// For each nest that is open, how many of its binders have numbers.
    counts: Vec<u32>,
}

pub(super) struct Slot {
    pub binding: Binding,
    pub level: Level,
    pub segment: Segment,
    pub number: Option<u32>,
    /// Its value may yet be needed.
    pub is_used: bool,
    /// The slot further out that has the same binding. Values share their frames with the context.
    hidden: Option<usize>,
}

/// How many nests are around one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Level(pub usize);

/// Binders that no step can part, by the place of the first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Segment(usize);

impl Scope {
    pub fn open_nest(&mut self) {
        self.counts.push(0);
    }

    pub fn close_nest(&mut self) {
        self.counts.pop();
    }

    /// That of the innermost nest. The outermost has the level 1.
    pub fn level(&self) -> Level {
        Level(self.counts.len())
    }

    /// The one that starts with the next binder to be entered.
    pub fn next_segment(&self) -> Segment {
        Segment(self.slots.len())
    }

    pub fn enter(&mut self, binding: &Binding, segment: Segment) {
        let (hidden, level) = (self.innermost.insert(binding.stamp(), self.slots.len()), self.level());
        self.slots.push(Slot { binding: binding.clone(), level, segment, number: None, is_used: false, hidden });
    }

    /// The innermost binder, if it is of this segment.
    pub fn leave(&mut self, segment: Segment) -> Option<Slot> {
        let slot = self.slots.pop_if(|slot| slot.segment == segment)?;
        match slot.hidden {
            Some(hidden) => self.innermost.insert(slot.binding.stamp(), hidden),
            None => self.innermost.remove(&slot.binding.stamp()),
        };
        Some(slot)
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    pub fn place_of(&self, binding: &Binding) -> Option<usize> {
        self.innermost.get(&binding.stamp()).copied()
    }

    /// What stands for the binder in a fingerprint.
    pub fn name(&mut self, place: usize) -> (Level, u32) {
        let slot = &mut self.slots[place];
        let count = &mut self.counts[slot.level.0 - 1];
        (slot.level, *slot.number.get_or_insert_with(|| std::mem::replace(count, *count + 1)))
    }

    /// The same, for a mention that may need the value. The functions of a `letrec` are all used together.
    pub fn used(&mut self, place: usize) -> (Level, u32) {
        let member = self.slots[place].binding.member();
        let (before, count) = member.map_or((0, 1), |member| (member.index(), member.code.functions.len()));
        for other in (place.saturating_sub(before)..self.slots.len()).take(count) {
            self.slots[other].is_used = true;
            self.name(other);
        }
        self.name(place)
    }
}
