//! Bounds the copies of one point.
//!
//! A kept program counter takes as many values as the interpreted program has lines; a kept counter
//! takes ever more. Keys `(pc 1, y 0)`, `(pc 1, y 2)`, `(pc 1, y 4)`, … differ in `y` alone, so `y` is
//! the slot to abandon.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// How many variants are too many.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VariantLimits {
    /// Variants that differ in one slot alone.
    pub(crate) per_slot: usize,
    /// Variants of one point.
    pub(crate) per_point: usize,
}

impl VariantLimits {
    /// Enough for a counter that ranges over `size` items of known data.
    pub(crate) fn for_known_data(size: usize) -> Self {
        let size = size.min(2000);
        VariantLimits { per_slot: 48 + size, per_point: 96 + 3 * size }
    }
}

/// The keys seen so far at each point `P`, where a key gives values to kept slots `S`.
#[derive(Debug)]
pub(crate) struct Variants<P, S> {
    points: FxHashMap<P, PointCounts<S>>,
}

/// Values are told apart by hash: a collision can only make a slot be abandoned early or late.
#[derive(Debug)]
struct PointCounts<S> {
    variants: usize,
    /// For a slot and the rest of a key: the number of variants.
    alike: FxHashMap<(S, u64), usize>,
    spreads: FxHashMap<S, usize>,
    values: FxHashSet<u64>,
    /// For a slot: the sum of the times at which it took a new value. Bounded slots soon stop adding.
    novelty: FxHashMap<S, usize>,
}

impl<P, S> Default for Variants<P, S> {
    fn default() -> Self {
        Variants { points: FxHashMap::default() }
    }
}

impl<P: Eq + Hash, S: Clone + Eq + Hash> Variants<P, S> {
    /// Counts a key that is new at `point`. If it is one too many, names the slot to abandon.
    /// `limits` may depend on the value, for values that are seldom worth many variants.
    pub(crate) fn admit<V: Hash>(
        &mut self,
        point: P,
        key: &[(S, V)],
        limits: impl Fn(&V) -> VariantLimits,
    ) -> Result<(), S> {
        let counts = self.points.entry(point).or_insert_with(|| PointCounts {
            variants: 0,
            alike: FxHashMap::default(),
            spreads: FxHashMap::default(),
            values: FxHashSet::default(),
            novelty: FxHashMap::default(),
        });
        counts.variants += 1;
        let hashes: Vec<u64> = key.iter().map(|entry| FxBuildHasher.hash_one(entry)).collect();
        let whole = hashes.iter().fold(0, |sum: u64, hash| sum.wrapping_add(scramble(*hash)));
        let mut is_over_limit = false;
        for ((slot, value), hash) in key.iter().zip(hashes) {
            let limits = limits(value);
            let rest = whole.wrapping_sub(scramble(hash));
            let alike = counts.alike.entry((slot.clone(), rest)).or_default();
            *alike += 1;
            if *alike > limits.per_slot {
                return Err(slot.clone());
            }
            let spread = counts.spreads.entry(slot.clone()).or_default();
            *spread = (*spread).max(*alike);
            if counts.values.insert(hash) {
                *counts.novelty.entry(slot.clone()).or_default() += counts.variants;
            }
            is_over_limit |= counts.variants > limits.per_point;
        }
        let slots = key.iter().map(|(slot, _)| slot);
        match slots.max_by_key(|slot| counts.novelty.get(slot)) {
            Some(slot) if is_over_limit => Err(slot.clone()),
            _ => Ok(()),
        }
    }

    /// For each slot of the keys at `point`, the most variants that have differed in it alone.
    pub(crate) fn spreads(&self, point: &P) -> impl Iterator<Item = (&S, usize)> {
        self.points.get(point).into_iter().flat_map(|counts| &counts.spreads).map(|(slot, &spread)| (slot, spread))
    }

    /// Starts the count at `point` afresh, as when the loop is entered anew.
    pub(crate) fn forget(&mut self, point: &P) {
        self.points.remove(point);
    }
}

/// The fast hash is nearly linear, so sums of it would collide for counters that move in step.
fn scramble(hash: u64) -> u64 {
    let hash = (hash ^ (hash >> 31)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    hash ^ (hash >> 29)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_refusal(key: impl Fn(i32) -> Vec<(&'static str, i32)>) -> Option<&'static str> {
        let mut variants = Variants::default();
        (0..1000).find_map(|n| variants.admit((), &key(n), |_| VariantLimits::for_known_data(0)).err())
    }

    #[test]
    fn the_growing_slot_is_blamed_and_not_the_cycling_one() {
        assert_eq!(first_refusal(|n| vec![("y", n), ("pc", n % 5)]), Some("y"));
        assert_eq!(first_refusal(|n| vec![("pc", 1), ("y", n)]), Some("y"));
    }

    #[test]
    fn slots_that_grow_in_step_are_caught() {
        assert!(first_refusal(|n| vec![("i", n), ("j", -n)]).is_some());
    }
}
