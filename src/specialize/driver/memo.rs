//! One configuration for each key, generalised until it covers all that arrive.
//!
//! ```text
//! arrive (loop, pc 1)  y = 0    New       drive it
//! arrive (loop, pc 1)  y = 2    Widened   y is now any integer: drive it again
//! arrive (loop, pc 1)  y = ?    Covered   a jump to the code that is there closes the loop
//! ```

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A configuration in a [`Memo`]. They are numbered from 0, in order of arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ConfigId(usize);

impl ConfigId {
    pub(crate) fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// The key is new; its configuration has yet to be driven.
    New,
    /// The configuration under this key had to be generalised, so its code is out of date.
    Widened,
    /// The configuration under this key already covers the one that arrived.
    Covered,
}

#[derive(Debug)]
pub(crate) struct Memo<K, C> {
    ids: FxHashMap<K, ConfigId>,
    configs: Vec<C>,
}

impl<K, C> Default for Memo<K, C> {
    fn default() -> Self {
        Memo { ids: FxHashMap::default(), configs: Vec::new() }
    }
}

impl<K: Eq + Hash, C> Memo<K, C> {
    /// Files `config` under `key`. If one is there, `generalise` makes it cover `config` as well, and
    /// says whether that changed it.
    pub(crate) fn arrive(
        &mut self,
        key: K,
        config: C,
        generalise: impl FnOnce(&mut C, C) -> bool,
    ) -> (ConfigId, Arrival) {
        let fresh = ConfigId(self.configs.len());
        let id = *self.ids.entry(key).or_insert(fresh);
        let Some(known) = self.configs.get_mut(id.0) else {
            self.configs.push(config);
            return (id, Arrival::New);
        };
        (id, if generalise(known, config) { Arrival::Widened } else { Arrival::Covered })
    }

    pub(crate) fn get(&self, id: ConfigId) -> &C {
        &self.configs[id.0]
    }
}
