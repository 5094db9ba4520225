//! What the queue's documentation promises. Times are whole seconds.

/// The model keeps the time that is left and no clock, so that it comes back to the same states.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Timers {
    /// Sorted. An entry is named by its position here, so entries that tie need not be told apart.
    pub left: Vec<u64>,
    /// Whether the last poll returned `Pending`.
    pub is_waiting: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Poll,
    Advance,
    Clear,
    Insert { delay: u64 },
    Remove { entry: usize },
    Reset { entry: usize, delay: u64 },
}

#[derive(Debug, PartialEq)]
pub enum Output {
    Done,
    Pending,
    Empty,
    /// An entry came out with this much time left.
    Entry(u64),
}

impl Timers {
    /// Whether a poll would now be ready, so that a waiting task must have been woken.
    pub fn must_wake(&self) -> bool {
        self.is_waiting && self.left.first().is_none_or(|left| *left == 0)
    }
}

impl fsmt::Model for Timers {
    type Action = Action;
    type Output = Output;

    fn starts() -> Vec<Self> {
        vec![Self::default()]
    }

    fn actions(&self, size: usize) -> Vec<Action> {
        let size = size.min(3);
        let delays = || 0..=size as u64;
        let mut actions = vec![Action::Poll, Action::Advance, Action::Clear];
        if self.left.len() < size {
            actions.extend(delays().map(|delay| Action::Insert { delay }));
        }
        for entry in 0..self.left.len() {
            actions.push(Action::Remove { entry });
            actions.extend(delays().map(|delay| Action::Reset { entry, delay }));
        }
        actions
    }

    fn apply(&mut self, action: &Action) -> Output {
        match *action {
            Action::Poll => {
                self.is_waiting = self.left.first().is_some_and(|left| *left > 0);
                return match self.left.first() {
                    None => Output::Empty,
                    Some(0) => Output::Entry(self.left.remove(0)),
                    Some(_) => Output::Pending,
                };
            }
            Action::Advance => self.left.iter_mut().for_each(|left| *left = left.saturating_sub(1)),
            Action::Clear => self.left.clear(),
            Action::Insert { delay } => self.left.push(delay),
            Action::Remove { entry } => return Output::Entry(self.left.remove(entry)),
            Action::Reset { entry, delay } => self.left[entry] = delay,
        }
        self.left.sort_unstable();
        Output::Done
    }
}
