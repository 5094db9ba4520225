//! How often each goal is met, kept up to date while paths come and go.

use super::ids::GoalId;

pub(super) struct Tally {
    counts: Box<[u32]>,
}

impl Tally {
    pub fn new(goals: usize) -> Self {
        Self { counts: vec![0; goals].into() }
    }

    pub fn count(&self, goal: GoalId) -> u32 {
        self.counts[goal.index()]
    }

    /// Whether nothing meets `goal`.
    pub fn is_open(&self, goal: GoalId) -> bool {
        self.counts[goal.index()] == 0
    }

    pub fn add(&mut self, goal: GoalId) {
        self.counts[goal.index()] += 1;
    }

    pub fn remove(&mut self, goal: GoalId) {
        self.counts[goal.index()] -= 1;
    }

    pub fn add_all(&mut self, goals: &[GoalId]) {
        for &goal in goals {
            self.add(goal);
        }
    }

    pub fn remove_all(&mut self, goals: &[GoalId]) {
        for &goal in goals {
            self.remove(goal);
        }
    }
}
