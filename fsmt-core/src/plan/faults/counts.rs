//! Keeps count of how many paths meet each goal.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};

use super::goals::{GoalId, Goals};
use super::simulation::{BySite, Simulation};
use crate::graph::Path;

/// A path, and the goals that it is counted for.
pub(super) struct CountedPath {
    pub path: Path,
    pub met: Vec<GoalId>,
}

pub(super) struct GoalCounts {
    /// The goals that no fixed path meets.
    wanted: BySite,
    counts: IndexVec<GoalId, u32>,
}

impl GoalCounts {
    pub fn new(goals: &Goals<'_>) -> Self {
        let mut wanted = index_vec![Vec::new(); goals.sites.arcs.len()];
        for (id, goal) in goals.list.iter_enumerated() {
            wanted[goal.site].push(id);
        }
        Self { wanted, counts: index_vec![0; goals.list.len()] }
    }

    /// Drops the goals that `path` meets, because `path` stays in the suite in any case.
    pub fn add_fixed(&mut self, goals: &mut Goals<'_>, path: &Path) {
        let counted = self.add(goals, path.clone());
        let passed = path.arcs.iter().flat_map(|arc| &goals.sites_on[*arc]);
        for &site in passed.chain(&goals.start_sites) {
            self.wanted[site].retain(|goal| self.counts[*goal] == 0);
        }
        self.remove(&counted);
    }

    pub fn add(&mut self, goals: &mut Goals<'_>, path: Path) -> CountedPath {
        let (_, met) = Simulation::along(goals, &self.wanted, &path);
        let counted = CountedPath { path, met };
        self.restore(&counted);
        counted
    }

    pub fn remove(&mut self, counted: &CountedPath) {
        for &goal in &counted.met {
            self.counts[goal] -= 1;
        }
    }

    /// Counts a removed path again, without simulating it again.
    pub fn restore(&mut self, counted: &CountedPath) {
        for &goal in &counted.met {
            self.counts[goal] += 1;
        }
    }

    pub fn is_met(&self, goal: GoalId) -> bool {
        self.counts[goal] > 0
    }

    /// The goals that no path meets, in the order of their sites.
    pub fn unmet(&self) -> Vec<GoalId> {
        self.wanted.iter().flatten().copied().filter(|goal| !self.is_met(*goal)).collect()
    }

    /// Removes and returns, longest first, each path whose goals the remaining paths also meet.
    pub fn remove_redundant(&mut self, suite: &mut Vec<CountedPath>) -> Vec<CountedPath> {
        suite.sort_by_key(|counted| Reverse(counted.path.arcs.len()));
        let is_redundant = |counted: &mut CountedPath| {
            let is_redundant = counted.met.iter().all(|goal| self.counts[*goal] > 1);
            if is_redundant {
                self.remove(counted);
            }
            is_redundant
        };
        suite.extract_if(.., is_redundant).collect()
    }

    /// Those of `paths` that can all be left out without the loss of a goal.
    pub fn redundant(&mut self, goals: &mut Goals<'_>, paths: &[Path]) -> Vec<Path> {
        let mut suite = paths.iter().map(|path| self.add(goals, path.clone())).collect();
        let redundant = self.remove_redundant(&mut suite);
        for counted in &suite {
            self.remove(counted);
        }
        redundant.into_iter().map(|counted| counted.path).collect()
    }
}
