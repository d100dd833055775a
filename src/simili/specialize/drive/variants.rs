//! Decides when a kept slot has made too many variants, and abandons it.

use super::state::Key;
use super::symbolic::{Atom, Slot};
use super::{Abort, Driver};
use crate::specialize::driver::{VariantLimits, Variants};
use std::hash::Hash;

/// An object made in a loop is likely to be followed by another, and another.
const VARIANTS_PER_NEW_OBJECT: usize = 4;
/// Two slots with this many values, such as the counters of nested loops, multiply.
const MANY_VALUES: usize = 12;
/// The work that one attempt may do before two such slots are one too many.
const FREE_WORK: u64 = 60_000;
/// After that, even one is too many if each of its values costs this much, as when it bounds an inner loop.
const COSTLY_VARIANT: u64 = 2_500;

impl Driver<'_> {
    /// Counts a new variant of `point`, in a loop that began at the time `since`.
    pub(super) fn admit<P: Copy + Eq + Hash>(
        &mut self,
        variants: &mut Variants<P, Slot>,
        point: P,
        key: &Key,
        since: u64,
    ) -> Result<(), Abort> {
        let usual = VariantLimits::for_known_data(self.known_data + self.attempt.globals);
        let limits = |value: &Atom| match value {
            Atom::Object(object) if self.classes[object.class].last_made > since => {
                VariantLimits { per_slot: VARIANTS_PER_NEW_OBJECT, ..usual }
            }
            _ => usual,
        };
        let refused = variants.admit(point, key, limits).err();
        let many_valued = &mut self.attempt.many_valued;
        for (&slot, spread) in variants.spreads(&point).filter(|&(_, spread)| spread >= MANY_VALUES) {
            many_valued.insert(slot);
            self.attempt.most_values = self.attempt.most_values.max(spread);
        }
        let work = self.budget.used() - self.attempt.started;
        let multiplies =
            work > FREE_WORK && (many_valued.len() > 1 || work > COSTLY_VARIANT * self.attempt.most_values as u64);
        match refused.or_else(|| self.learnt.least_valuable(many_valued).filter(|_| multiplies)) {
            Some(slot) => {
                self.learnt.division.abandon(slot);
                Err(Abort::Restart)
            }
            None => Ok(()),
        }
    }
}
