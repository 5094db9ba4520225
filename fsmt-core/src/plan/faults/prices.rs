//! The price of each goal, in steps. Prices are the Lagrange multipliers of the covering problem.
//!
//! Almost any path meets most goals by chance. Those goals never get a price, and the search does
//! not simulate their mutants, which is what makes it fast.

use index_vec::{IndexVec, index_vec};

use super::counts::GoalCounts;
use super::goals::{GoalId, Goals};
use super::simulation::{BySite, Simulation};
use crate::graph::Path;
use crate::seeded::Random;

pub(super) struct Prices {
    pub per_goal: IndexVec<GoalId, f64>,
    /// The goals that have a price and that no counted path meets.
    pub unmet: Vec<GoalId>,
    /// The same goals, grouped by site.
    pub open: BySite,
}

impl Prices {
    pub fn new(goals: &Goals<'_>) -> Self {
        Self {
            per_goal: index_vec![0.0; goals.list.len()],
            unmet: Vec::new(),
            open: index_vec![Vec::new(); goals.sites.arcs.len()],
        }
    }

    pub fn total(&self, goals: &[GoalId]) -> f64 {
        goals.iter().map(|goal| self.per_goal[*goal]).sum()
    }

    /// The total price of the unmet goals that `path` meets, less the path's steps.
    pub fn profit(&self, goals: &mut Goals<'_>, path: &Path) -> f64 {
        let (_, met) = Simulation::along(goals, &self.open, path);
        self.total(&met) - path.arcs.len() as f64
    }

    pub fn lower_all(&mut self, share: f64) {
        for price in &mut self.per_goal {
            *price *= 1.0 - share;
        }
    }

    /// Raises the price of one `unmet` goal at each site: the goal with the highest price, and
    /// among equals the one with the longest witness.
    pub fn raise(&mut self, goals: &Goals<'_>, unmet: &[GoalId], by: f64, random: &mut Random) {
        for site in unmet.chunk_by(|a, b| goals.list[*a].site == goals.list[*b].site) {
            let (front, back) = site.split_at(random.below(site.len()));
            let chosen = back.iter().chain(front).max_by(|a, b| {
                let by_price = self.per_goal[**a].total_cmp(&self.per_goal[**b]);
                by_price.then(goals.list[**a].steps.cmp(&goals.list[**b].steps))
            });
            self.per_goal[*chosen.expect("a chunk is never empty")] += by;
        }
    }

    /// Brings the lists of unmet goals up to date with `counts`. `freed` holds the goals that may
    /// have become unmet.
    pub fn update(&mut self, goals: &mut Goals<'_>, counts: &GoalCounts, freed: &[GoalId]) {
        for &goal in &self.unmet {
            self.open[goals.list[goal].site].clear();
        }
        self.unmet.extend(freed.iter().filter(|goal| self.per_goal[**goal] > 0.0));
        self.unmet.retain(|goal| !counts.is_met(*goal));
        self.unmet.sort();
        self.unmet.dedup();
        for &goal in &self.unmet {
            self.open[goals.list[goal].site].push(goal);
        }
        goals.mutants.work += freed.len() / 2 + self.unmet.len();
    }
}
