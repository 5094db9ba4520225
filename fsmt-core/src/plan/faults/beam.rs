//! Replaces a stretch of one path with the most profitable stretch that a beam search finds.
//!
//! The search extends each of a few branches by every possible step, and keeps the best few
//! results. It keeps only branches that can still be finished in range. A branch is ranked by the
//! prices of the goals that it has met, plus a share of the prices of the mutants that have
//! diverged from the model but not yet shown it.
//!
//! For example, a step that sends a mutant with price 2 to a wrong state earns nothing yet, but
//! adds 1.4 to the rank. That keeps the branch in the beam until a later step can expose the mutant
//! and earn the full 2.

use super::distances::{Distances, Steps};
use super::goals::{GoalId, Goals};
use super::prices::Prices;
use super::simulation::{MutantState, Simulation};
use crate::graph::{ArcId, NodeId, Path};
use crate::seeded::Random;

const WIDTH: usize = 5;
/// The most branches at one node. More would crowd out those that head elsewhere.
const MOST_ALIKE: usize = 2;
/// The share of a goal's price that is added to the rank while its mutant has diverged.
const DIVERGED_WEIGHT: f64 = 0.7;
/// What the rank loses for each step that a branch still needs to finish.
const REMAINING_STEP_COST: f64 = 0.3;
/// The most random noise that is added to a rank, so that repeated searches differ.
const NOISE: f64 = 0.3;
/// The work charged for ranking an extension and for making it a branch. One step of a mutant costs
/// 1.
const RANK_WORK: usize = 3;
const BRANCH_WORK: usize = 10;

/// What stays of a path, around the stretch to regrow.
pub(super) struct Window<'p> {
    pub head: Path,
    /// If empty, the path may finish at any end.
    pub tail: &'p [ArcId],
    /// The most steps that the stretch may have.
    pub horizon: usize,
}

#[derive(Clone)]
struct Branch {
    simulation: Simulation,
    stretch: Vec<ArcId>,
    earned: f64,
}

struct Extension {
    parent: usize,
    arc: ArcId,
    earned: f64,
    rank: f64,
}

/// The most profitable finished path that the search finds for `window`.
pub(super) fn regrow(
    goals: &mut Goals<'_>,
    prices: &mut Prices,
    distances: &mut Distances,
    random: &mut Random,
    window: &Window<'_>,
) -> Option<Path> {
    // The tail meets some goals whatever comes before it, so the stretch must not earn them.
    let mut taken: Vec<GoalId> = Vec::new();
    let mut to_tail = None;
    if let Some(first) = window.tail.first() {
        let join = goals.graph.arcs[*first].from;
        Simulation::at(join).follow(goals, &prices.open, window.tail, &mut taken);
        to_tail = Some(distances.to(join, &mut goals.mutants.work));
    }
    for &goal in &taken {
        prices.open[goals.list[goal].site].retain(|other| *other != goal);
    }
    let kept = window.head.arcs.len() + window.tail.len();
    let room = window.horizon.min(goals.max - kept);
    let stretch = Beam { goals, prices, window, to_tail, kept, room }.search(random);
    for &goal in &taken {
        prices.open[goals.list[goal].site].push(goal);
    }
    let arcs = [&window.head.arcs[..], &stretch?, window.tail].concat();
    Some(goals.lengths.finished(&Path { start: window.head.start, arcs }))
}

struct Beam<'b, 'a> {
    goals: &'b mut Goals<'a>,
    prices: &'b Prices,
    window: &'b Window<'b>,
    /// Each node's steps to the tail, if there is one.
    to_tail: Option<Steps>,
    /// The steps of the head and the tail.
    kept: usize,
    /// The most steps in the stretch.
    room: usize,
}

impl Beam<'_, '_> {
    fn search(mut self, random: &mut Random) -> Option<Vec<ArcId>> {
        let (simulation, _) = Simulation::along(self.goals, &self.prices.open, &self.window.head);
        let mut branches = vec![Branch { simulation, stretch: Vec::new(), earned: 0.0 }];
        let mut best = None;
        let mut best_profit = f64::NEG_INFINITY;
        while !branches.is_empty() {
            for branch in &branches {
                if let Some(profit) = self.profit(branch).filter(|profit| *profit > best_profit) {
                    best = Some(branch.stretch.clone());
                    best_profit = profit;
                }
            }
            let extensions = self.extensions(&branches, random);
            branches = self.select(&branches, &extensions);
        }
        best
    }

    /// The fewest steps that must follow a stretch of `steps` that stops at `node`, or `None` if
    /// they do not fit.
    fn rest(&self, steps: usize, node: NodeId) -> Option<usize> {
        match &self.to_tail {
            Some(to_tail) => {
                Some(usize::from(to_tail[node])).filter(|rest| steps + rest <= self.room)
            }
            None => {
                let total = self.goals.lengths.finished_length(self.kept + steps, node)?;
                (steps <= self.room && total <= self.goals.max).then(|| total - self.kept - steps)
            }
        }
    }

    /// What the stretch adds to the path's profit if it stops here, or `None` if it cannot stop
    /// here.
    fn profit(&mut self, branch: &Branch) -> Option<f64> {
        let steps = branch.stretch.len();
        let rest = self.rest(steps, branch.simulation.node)?;
        let mut met = Vec::new();
        if self.to_tail.is_some() {
            if rest > 0 || self.kept + steps < self.goals.lengths.min() {
                return None;
            }
            let mut simulation = branch.simulation.clone();
            for &arc in self.window.tail {
                if !simulation.has_diverged() {
                    break;
                }
                simulation.follow(self.goals, &self.prices.open, &[arc], &mut met);
            }
        }
        Some(branch.earned + self.prices.total(&met) - (steps + rest) as f64)
    }

    /// Each way to add a step to one of `branches`, best first.
    fn extensions(&mut self, branches: &[Branch], random: &mut Random) -> Vec<Extension> {
        let graph = self.goals.graph;
        let prices = self.prices;
        let mut extensions = Vec::new();
        for (parent, branch) in branches.iter().enumerate() {
            for arc in graph.arcs_from(branch.simulation.node) {
                self.goals.mutants.work += RANK_WORK;
                let Some(rest) = self.rest(branch.stretch.len() + 1, graph.arcs[arc].to) else {
                    continue;
                };
                let mut earned = branch.earned;
                let mut estimate = 0.0;
                branch.simulation.preview(self.goals, &prices.open, arc, |goal, step| match step {
                    MutantState::Met => earned += prices.per_goal[goal],
                    MutantState::Diverged(_) => estimate += prices.per_goal[goal],
                    MutantState::InStep => {}
                });
                let rank = earned + DIVERGED_WEIGHT * estimate - REMAINING_STEP_COST * rest as f64
                    + NOISE * random.unit();
                extensions.push(Extension { parent, arc, earned, rank });
            }
        }
        extensions.sort_by(|a, b| b.rank.total_cmp(&a.rank));
        extensions
    }

    fn select(&mut self, parents: &[Branch], extensions: &[Extension]) -> Vec<Branch> {
        let mut branches: Vec<Branch> = Vec::new();
        for &Extension { parent, arc, earned, .. } in extensions {
            let to = self.goals.graph.arcs[arc].to;
            if branches.iter().filter(|other| other.simulation.node == to).count() == MOST_ALIKE {
                continue;
            }
            let mut branch = Branch { earned, ..parents[parent].clone() };
            branch.simulation.follow(self.goals, &self.prices.open, &[arc], &mut Vec::new());
            branch.stretch.push(arc);
            branches.push(branch);
            self.goals.mutants.work += BRANCH_WORK;
            if branches.len() == WIDTH {
                break;
            }
        }
        branches
    }
}
