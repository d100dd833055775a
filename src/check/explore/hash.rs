//! A hash that is wide enough to stand for a state.

use std::hash::{DefaultHasher, Hash, Hasher};

/// It has 128 bits, so that two different things are not taken for one by chance.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Digest(u128);

/// Keeps the bytes, to hash them twice.
#[derive(Default)]
pub(super) struct Wide(Vec<u8>);

impl Hasher for Wide {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        self.half(0)
    }
}

impl Wide {
    fn half(&self, salt: u8) -> u64 {
        let mut hasher = DefaultHasher::new();
        (salt, &self.0).hash(&mut hasher);
        hasher.finish()
    }

    pub fn digest(&self) -> Digest {
        Digest(u128::from(self.half(0)) << 64 | u128::from(self.half(1)))
    }
}

impl Digest {
    pub fn of(value: &impl Hash) -> Digest {
        let mut wide = Wide::default();
        value.hash(&mut wide);
        wide.digest()
    }
}
