//! The only module that names `im-rc`.
//!
//! That crate is archived, and its `union`, `difference`, neighbour lookups and hashing have faults that
//! would corrupt scoping. This map offers only the sound operations, and makes a move to a fork one change.

/// An ordered map whose clones share their structure.
#[derive(Clone, Debug)]
pub(crate) struct PersistentMap<K: Ord + Clone, V: Clone>(im_rc::OrdMap<K, V>);

impl<K: Ord + Clone, V: Clone> PersistentMap<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.0.insert(key, value);
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.0.remove(key)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.0.iter()
    }
}

impl<K: Ord + Clone, V: Clone> Default for PersistentMap<K, V> {
    fn default() -> Self {
        PersistentMap(im_rc::OrdMap::new())
    }
}
