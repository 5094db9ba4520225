//! Keeps count of how many tests meet each goal.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};

use super::goals::{GoalId, Goals};
use super::trail::{BySite, Trail};
use crate::graph::Path;

/// A path, and the goals that it is counted for.
pub(super) struct Test {
    pub path: Path,
    pub met: Vec<GoalId>,
}

pub(super) struct Ledger {
    /// The goals that no fixed path meets.
    wanted: BySite,
    counts: IndexVec<GoalId, u32>,
}

impl Ledger {
    pub fn new(goals: &Goals<'_>) -> Self {
        let mut wanted = index_vec![Vec::new(); goals.sites.arcs.len()];
        for (id, goal) in goals.list.iter_enumerated() {
            wanted[goal.site].push(id);
        }
        Self { wanted, counts: index_vec![0; goals.list.len()] }
    }

    /// Drops the goals that `path` meets, because `path` stays in the suite in any case.
    pub fn settle(&mut self, goals: &mut Goals<'_>, path: &Path) {
        let test = self.enter(goals, path.clone());
        for &site in path.arcs.iter().flat_map(|arc| &goals.sites_on[*arc]) {
            self.wanted[site].retain(|goal| self.counts[*goal] == 0);
        }
        self.withdraw(&test);
    }

    pub fn enter(&mut self, goals: &mut Goals<'_>, path: Path) -> Test {
        let mut met = Vec::new();
        Trail::at(goals.graph.starts[path.start]).follow(goals, &self.wanted, &path.arcs, &mut met);
        let test = Test { path, met };
        self.restore(&test);
        test
    }

    pub fn withdraw(&mut self, test: &Test) {
        for &goal in &test.met {
            self.counts[goal] -= 1;
        }
    }

    /// Counts a removed path again, without simulating it again.
    pub fn restore(&mut self, test: &Test) {
        for &goal in &test.met {
            self.counts[goal] += 1;
        }
    }

    pub fn is_met(&self, goal: GoalId) -> bool {
        self.counts[goal] > 0
    }

    /// The goals that no test meets, in the order of their sites.
    pub fn unmet(&self) -> Vec<GoalId> {
        self.wanted.iter().flatten().copied().filter(|goal| !self.is_met(*goal)).collect()
    }

    /// Removes and returns, longest first, each path whose goals the remaining paths also meet.
    pub fn withdraw_redundant(&mut self, tests: &mut Vec<Test>) -> Vec<Test> {
        tests.sort_by_key(|test| Reverse(test.path.arcs.len()));
        let is_redundant = |test: &mut Test| {
            let is_redundant = test.met.iter().all(|goal| self.counts[*goal] > 1);
            if is_redundant {
                self.withdraw(test);
            }
            is_redundant
        };
        tests.extract_if(.., is_redundant).collect()
    }

    /// Those of `paths` that can all be left out without the loss of a goal.
    pub fn redundant(&mut self, goals: &mut Goals<'_>, paths: &[Path]) -> Vec<Path> {
        let mut tests = paths.iter().map(|path| self.enter(goals, path.clone())).collect();
        let redundant = self.withdraw_redundant(&mut tests);
        for test in &tests {
            self.withdraw(test);
        }
        redundant.into_iter().map(|test| test.path).collect()
    }
}
