//! Numbers a model's states in the order that they are met, and estimates the memory that they take.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hash, Hasher};

/// Nothing iterates over the map, so its order cannot affect a walk.
pub(super) struct StateIds<S> {
    ids: HashMap<S, usize, BuildHasherDefault<QuickHasher>>,
    /// An estimate, from the size of each state and the bytes that its `Hash` reads.
    pub bytes: usize,
}

impl<S: Clone + Eq + Hash> StateIds<S> {
    pub fn new() -> Self {
        Self { ids: HashMap::default(), bytes: 0 }
    }

    /// The state's number, which for a new state is the count of the earlier ones.
    pub fn id(&mut self, state: &S) -> usize {
        if let Some(id) = self.ids.get(state) {
            return *id;
        }
        let mut hasher = QuickHasher::default();
        state.hash(&mut hasher);
        self.bytes += size_of::<(S, usize)>() + hasher.bytes;
        let id = self.ids.len();
        self.ids.insert(state.clone(), id);
        id
    }
}

/// A multiplicative hash over words. Tests are built without optimisation, where the standard hasher would take most
/// of a step's time.
#[derive(Default)]
struct QuickHasher {
    hash: u64,
    bytes: usize,
}

impl QuickHasher {
    fn mix(&mut self, word: u64, bytes: usize) {
        self.hash = (self.hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        self.bytes += bytes;
    }
}

impl Hasher for QuickHasher {
    fn write(&mut self, bytes: &[u8]) {
        let (words, rest) = bytes.as_chunks::<8>();
        for word in words {
            self.mix(u64::from_le_bytes(*word), 8);
        }
        for byte in rest {
            self.mix(u64::from(*byte), 1);
        }
    }

    fn write_u8(&mut self, value: u8) {
        self.mix(value.into(), 1);
    }

    fn write_usize(&mut self, value: usize) {
        self.mix(value as u64, size_of::<usize>());
    }

    fn finish(&self) -> u64 {
        self.hash ^ (self.hash >> 32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_state_keeps_its_number_and_is_measured_once() {
        let mut ids = StateIds::new();
        let states = [vec![7_u8; 1000], Vec::new(), vec![7; 1000]];
        assert_eq!(states.map(|state| ids.id(&state)), [0, 1, 0]);
        assert!((1000..1200).contains(&ids.bytes), "{}", ids.bytes);
    }
}
