//! hashlink's `LruCache`, with up to three keys and two values.
#![cfg(feature = "lru")]

use hashlink::LruCache;
use real_bugs::System;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Cache {
    /// The least recently used first.
    entries: Vec<(usize, usize)>,
    capacity: usize,
}

#[derive(Clone, Debug, PartialEq)]
enum Action {
    RemoveOldest,
    Clear,
    Resize(usize),
    Insert(usize, usize),
    Get(usize),
    Peek(usize),
    Contains(usize),
    Remove(usize),
}

impl Cache {
    fn peek(&self, key: usize) -> Option<usize> {
        self.entries.iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// Removes the key, and puts it last with the value if there is one. Returns the old value.
    fn replace(&mut self, key: usize, value: Option<usize>) -> Option<usize> {
        let old = self.peek(key);
        self.entries.retain(|entry| entry.0 != key);
        self.entries.extend(value.map(|value| (key, value)));
        old
    }
}

impl fsmt::Model for Cache {
    type Action = Action;
    type Output = Option<usize>;

    fn starts() -> Vec<Self> {
        vec![Self { entries: Vec::new(), capacity: 2 }]
    }

    fn actions(&self, size: usize) -> Vec<Action> {
        let mut actions = vec![Action::RemoveOldest, Action::Clear];
        for key in 0..size.min(3) {
            actions.extend((0..size.min(2)).map(|value| Action::Insert(key, value)));
            actions.extend(
                [Action::Get, Action::Peek, Action::Contains, Action::Remove].map(|kind| kind(key)),
            );
            actions.push(Action::Resize(key + 1));
        }
        actions
    }

    fn apply(&mut self, action: &Action) -> Option<usize> {
        let mut output = None;
        match *action {
            Action::RemoveOldest => {
                output = (!self.entries.is_empty()).then(|| self.entries.remove(0).0)
            }
            Action::Clear => self.entries.clear(),
            Action::Resize(capacity) => self.capacity = capacity,
            Action::Insert(key, value) => output = self.replace(key, Some(value)),
            Action::Get(key) => output = self.replace(key, self.peek(key)),
            Action::Peek(key) => output = self.peek(key),
            Action::Contains(key) => output = self.peek(key).map(|_| key),
            Action::Remove(key) => output = self.replace(key, None),
        }
        self.entries.drain(..self.entries.len().saturating_sub(self.capacity));
        output
    }
}

struct Real(LruCache<usize, usize>);

impl System for Real {
    type Model = Cache;

    fn start() -> Self {
        Self(LruCache::new(2))
    }

    fn apply(&mut self, action: &Action) -> Option<usize> {
        match *action {
            Action::RemoveOldest => return self.0.remove_lru().map(|entry| entry.0),
            Action::Clear => self.0.clear(),
            Action::Resize(capacity) => self.0.set_capacity(capacity),
            Action::Insert(key, value) => return self.0.insert(key, value),
            Action::Get(key) => return self.0.get(&key).copied(),
            Action::Peek(key) => return self.0.peek(&key).copied(),
            Action::Contains(key) => return self.0.contains_key(&key).then_some(key),
            Action::Remove(key) => return self.0.remove(&key),
        }
        None
    }

    fn check(&self, model: &Cache) {
        assert_eq!(self.0.capacity(), model.capacity);
        assert_eq!(Vec::from_iter(self.0.iter().map(|(key, value)| (*key, *value))), model.entries);
    }
}

real_bugs::tests!(Real);
