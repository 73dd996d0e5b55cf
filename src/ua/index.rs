//! Finding things by text that a peer chose.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use siphasher::sip::SipHasher13;

/// The key of the hash, so that a peer cannot aim at one entry.
#[derive(Clone, Copy)]
pub(super) struct HashKey(pub(super) [u64; 2]);

impl HashKey {
    pub(super) fn hash(self, value: impl Hash) -> u64 {
        let mut hasher = SipHasher13::new_with_keys(self.0[0], self.0[1]);
        value.hash(&mut hasher);
        hasher.finish()
    }
}

/// Serial numbers by hash. A tree grows without a pause. The caller compares the full text.
#[derive(Default)]
pub(super) struct Index(BTreeSet<(u64, u64)>);

impl Index {
    pub(super) fn insert(&mut self, hash: u64, serial: u64) {
        self.0.insert((hash, serial));
    }

    pub(super) fn remove(&mut self, hash: u64, serial: u64) {
        self.0.remove(&(hash, serial));
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The entries with this hash, oldest first.
    pub(super) fn get(&self, hash: u64) -> impl Iterator<Item = u64> {
        self.0.range((hash, 0)..).take_while(move |entry| entry.0 == hash).map(|entry| entry.1)
    }
}
