//! A model and a system that cost almost nothing, so that a step's time is the tool's own.

use real_bugs::System;

/// A counter whose states never run out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Counter(usize);

#[derive(Clone, Debug, PartialEq)]
enum Action {
    Add(usize),
    Halve,
    Read,
    Clear,
}

impl fsmt::Model for Counter {
    type Action = Action;
    type Output = usize;

    fn starts() -> Vec<Self> {
        vec![Self(0)]
    }

    fn actions(&self, size: usize) -> Vec<Action> {
        vec![
            Action::Add(1),
            Action::Add(2),
            Action::Add(7),
            Action::Add(7 + size),
            Action::Halve,
            Action::Read,
            Action::Clear,
        ]
    }

    fn apply(&mut self, action: &Action) -> usize {
        match *action {
            Action::Add(amount) => self.0 += amount,
            Action::Halve => self.0 /= 2,
            Action::Read => {}
            Action::Clear => self.0 = 0,
        }
        self.0
    }
}

struct Real(Counter);

impl System for Real {
    type Model = Counter;

    fn start() -> Self {
        Self(Counter(0))
    }

    fn apply(&mut self, action: &Action) -> usize {
        fsmt::Model::apply(&mut self.0, action)
    }

    fn check(&self, model: &Counter) {
        assert!(self.0 == *model);
    }
}

real_bugs::tests!(Real);
