//! The priority-queue crate, with up to 16 keys and 4 priorities. The key breaks ties.
#![cfg(feature = "priority_queue")]

use std::collections::BTreeMap;

use priority_queue::PriorityQueue;
use real_bugs::System;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Priorities(BTreeMap<usize, usize>);

#[derive(Clone, Debug, PartialEq)]
enum Action {
    Pop,
    SortedCopy,
    Clear,
    Remove(usize),
    Push(usize, usize),
    Change(usize, usize),
}

impl Priorities {
    fn ranks(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().map(|(key, priority)| (*priority, *key))
    }
}

impl fsmt::Model for Priorities {
    type Action = Action;
    /// An old priority, or keys.
    type Output = Vec<usize>;

    fn starts() -> Vec<Self> {
        vec![Self::default()]
    }

    fn actions(&self, size: usize) -> Vec<Action> {
        let mut actions = vec![Action::Pop, Action::SortedCopy, Action::Clear];
        for key in 0..size.min(16) {
            actions.push(Action::Remove(key));
            for priority in 0..size.min(4) {
                actions.extend([Action::Push(key, priority), Action::Change(key, priority)]);
            }
        }
        actions
    }

    fn apply(&mut self, action: &Action) -> Vec<usize> {
        Vec::from_iter(match *action {
            Action::Pop => {
                self.ranks().max().map(|(_, key)| key).inspect(|key| _ = self.0.remove(key))
            }
            Action::SortedCopy => {
                let mut ranks: Vec<_> = self.ranks().collect();
                ranks.sort_unstable();
                return ranks.iter().rev().map(|(_, key)| *key).collect();
            }
            Action::Clear => {
                self.0.clear();
                None
            }
            Action::Remove(key) => self.0.remove(&key),
            Action::Change(key, _) if !self.0.contains_key(&key) => None,
            Action::Push(key, priority) | Action::Change(key, priority) => {
                self.0.insert(key, priority)
            }
        })
    }
}

struct Real(PriorityQueue<usize, (usize, usize)>);

impl System for Real {
    type Model = Priorities;

    fn start() -> Self {
        Self(PriorityQueue::new())
    }

    fn apply(&mut self, action: &Action) -> Vec<usize> {
        Vec::from_iter(match *action {
            Action::Pop => self.0.pop().map(|(key, _)| key),
            Action::SortedCopy => return self.0.clone().into_sorted_vec(),
            Action::Clear => {
                self.0.clear();
                None
            }
            Action::Remove(key) => self.0.remove(&key).map(|(_, rank)| rank.0),
            Action::Push(key, priority) => self.0.push(key, (priority, key)).map(|rank| rank.0),
            Action::Change(key, priority) => {
                self.0.change_priority(&key, (priority, key)).map(|rank| rank.0)
            }
        })
    }

    fn check(&self, model: &Priorities) {
        assert_eq!(self.0.len(), model.0.len());
        assert_eq!(self.0.peek().map(|(_, rank)| *rank), model.ranks().max());
    }
}

real_bugs::tests!(Real);
