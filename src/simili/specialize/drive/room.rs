//! Decides when a kept slot has made too many variants, and abandons it.

use super::state::Key;
use super::symbolic::{Atom, Slot};
use super::{Abort, Session};
use crate::specialize::driver::{Room, Variants};
use std::hash::Hash;

/// An object made in a loop is likely to be followed by another, and another.
const YOUNG_OBJECTS: usize = 4;
/// A slot with this many values is wide. Two wide slots, such as the counters of nested loops, multiply.
const WIDE: usize = 12;
/// The work that one attempt may do before two wide slots are one too many.
const PATIENCE: u64 = 60_000;
/// After that, even one is too many if each of its values costs this much, as when it bounds an inner loop.
const COSTLY_VARIANT: u64 = 2_500;

impl Session<'_> {
    /// Counts a new variant of `point`, in a loop that began at the time `since`.
    pub(super) fn admit<P: Copy + Eq + Hash>(
        &mut self,
        variants: &mut Variants<P, Slot>,
        point: P,
        key: &Key,
        since: u64,
    ) -> Result<(), Abort> {
        let usual = Room::for_known_data(self.known_data + self.attempt.globals);
        let room = |value: &Atom| match value {
            Atom::Object(object) if self.classes[object.class].born > since => {
                Room { per_slot: YOUNG_OBJECTS, ..usual }
            }
            _ => usual,
        };
        let refused = variants.admit(point, key, room).err();
        let wide = &mut self.attempt.wide;
        for (&slot, spread) in variants.spreads(&point).filter(|&(_, spread)| spread >= WIDE) {
            wide.insert(slot);
            self.attempt.widest = self.attempt.widest.max(spread);
        }
        let work = self.budget.used() - self.attempt.started;
        let multiplies = work > PATIENCE && (wide.len() > 1 || work > COSTLY_VARIANT * self.attempt.widest as u64);
        match refused.or_else(|| self.lessons.least_valuable(wide).filter(|_| multiplies)) {
            Some(slot) => {
                self.lessons.division.abandon(slot);
                Err(Abort::Restart)
            }
            None => Ok(()),
        }
    }
}
