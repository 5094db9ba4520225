//! Covers pair goals greedily.
//!
//! A path starts from a *core* that meets one open goal, and grows at either end by the arc that
//! meets most open goals, much as AETG builds a test of a covering array (Cohen, Dalal, Fredman and
//! Patton, 1997). An arc that makes the whole path longer has to earn its steps. The core always
//! fits in a valid path, and the shortest one around it is the result.

use std::cmp::Reverse;

use crate::plan::followers::FollowerSearch;
use crate::plan::ids::{ArcId, GoalId, LabelId};
use crate::plan::problem::{Goal, Problem};
use crate::plan::rooted::Direction;
use crate::plan::rooted_path::{MOST_STEPS, RootedPath, Size};
use crate::plan::tally::Tally;
use crate::seeded::Random;

/// How far back a new arc looks for its pairs, which keeps very long paths linear.
pub(super) const WINDOW: usize = 128;

/// Adds paths until every pair goal is met or the suite is past the limit.
pub(super) fn complete(problem: &Problem, paths: &mut Vec<RootedPath>, random: &mut Random) {
    if problem.pairs.is_empty() {
        return;
    }
    // The pairs that lie deepest have fewest paths to choose from, so they go first.
    let depth = |label: LabelId| problem.shortest[problem.carriers[label][0]];
    let mut goals: Vec<(GoalId, usize)> = (problem.pair_goals())
        .map(|(goal, pair)| (goal, depth(pair.first) + depth(pair.second)))
        .collect();
    random.shuffle(&mut goals);
    goals.sort_by_key(|&(_, depth)| Reverse(depth));
    let mut builder = PathBuilder::new(problem, paths);
    let mut steps = Size::of(paths).steps;
    for (goal, _) in goals {
        if builder.tally.is_open(goal) && steps <= MOST_STEPS {
            let path = builder.build(goal, random);
            steps += path.len() - 1;
            paths.push(path);
        }
    }
}

/// One more arc before the core (backward) or after it (forward).
#[derive(Clone, Copy)]
struct Extension {
    direction: Direction,
    arc: ArcId,
}

/// The middle of a path that is being built.
struct Core {
    arcs: Vec<ArcId>,
    /// The goals met so far: one for the goal that the core began with, and all that its extensions
    /// have met.
    gained: f64,
    /// An extension that lengthens the path must meet goals at this share of the path's goals per
    /// step so far.
    min_yield: f64,
}

pub(super) struct PathBuilder<'p> {
    problem: &'p Problem,
    search: FollowerSearch<'p>,
    pub tally: Tally,
    /// The most arcs that any pair allows between its two.
    within: usize,
    /// Roughly, the pair lookups so far.
    pub work: usize,
    /// The result of [`Self::find_gains`], kept here to save allocations.
    gains: Vec<GoalId>,
}

impl<'p> PathBuilder<'p> {
    pub fn new(problem: &'p Problem, paths: &[RootedPath]) -> Self {
        Self {
            problem,
            search: FollowerSearch::new(problem),
            tally: problem.tally(paths),
            within: problem.pairs.iter().map(|pair| pair.within).fold(0, usize::max),
            work: 0,
            gains: Vec::new(),
        }
    }

    /// Counts `path` in the tally, and returns its goals.
    pub fn add(&mut self, path: &[ArcId]) -> Vec<GoalId> {
        let goals = self.goals_of(path);
        self.tally.add_all(&goals);
        goals
    }

    /// Takes `path` out of the tally, and returns its goals.
    pub fn remove(&mut self, path: &[ArcId]) -> Vec<GoalId> {
        let goals = self.goals_of(path);
        self.tally.remove_all(&goals);
        goals
    }

    fn goals_of(&mut self, path: &[ArcId]) -> Vec<GoalId> {
        self.work += path.len() * path.len().min(WINDOW) / 2 + 10;
        self.problem.goals_of(path)
    }

    /// Builds a path that meets `goal` and as many other open goals as it can, and counts the path
    /// in the tally.
    pub fn build(&mut self, goal: GoalId, random: &mut Random) -> RootedPath {
        let arcs = match self.problem.goal(goal) {
            Goal::Label(label) => vec![self.problem.nearest(label)],
            Goal::Pair(pair) => self.search.connect(pair),
        };
        // What the core meets is counted while it grows, so that nothing is gained twice.
        let mut claimed = self.add(&arcs);
        let mut core = Core { arcs, gained: 1.0, min_yield: 0.2 + 0.6 * random.unit() };
        while let Some(extension) = self.best_extension(&core, random) {
            self.find_gains(&core.arcs, extension);
            self.tally.add_all(&self.gains);
            core.gained += self.gains.len() as f64;
            claimed.append(&mut self.gains);
            match extension.direction {
                Direction::Backward => core.arcs.insert(0, extension.arc),
                Direction::Forward => core.arcs.push(extension.arc),
            }
        }
        self.tally.remove_all(&claimed);
        let path = self.problem.lengths.enclose(&self.problem.graph, &core.arcs);
        self.add(&path);
        path
    }

    fn best_extension(&mut self, core: &Core, random: &mut Random) -> Option<Extension> {
        let Problem { graph, lengths, max, .. } = self.problem;
        let first = graph[core.arcs[0]].from;
        let last = graph.last_node(&core.arcs);
        let total = lengths.around(first, core.arcs.len(), last).length;
        let mut best = None;
        let mut best_score = f64::NEG_INFINITY;
        for (direction, end) in [(Direction::Backward, first), (Direction::Forward, last)] {
            for &arc in graph.arcs_at(end, direction) {
                let (first, last) = match direction {
                    Direction::Backward => (graph[arc].from, last),
                    Direction::Forward => (first, graph[arc].to),
                };
                let longer = lengths.around(first, core.arcs.len() + 1, last).length;
                if longer > *max {
                    continue;
                }
                let extension = Extension { direction, arc };
                self.find_gains(&core.arcs, extension);
                let gain = self.gains.len() as f64;
                let price = (longer - total) as f64 * core.min_yield * core.gained / total as f64;
                let score = gain - price + random.unit() * 0.1;
                if (longer == total || gain > price) && score > best_score {
                    best = Some(extension);
                    best_score = score;
                }
            }
        }
        best
    }

    /// Fills `self.gains` with the open goals that an extension of `core` would meet.
    fn find_gains(&mut self, core: &[ArcId], Extension { direction, arc }: Extension) {
        let Self { problem, tally, gains, .. } = self;
        gains.clear();
        gains.extend(problem.goals_on(arc).map(LabelId::goal).filter(|&goal| tally.is_open(goal)));
        let gaps = core.len().min(self.within.min(WINDOW) + 1);
        self.work += gaps;
        let new = &problem.labels[arc];
        for gap in 0..gaps {
            let (firsts, seconds) = match direction {
                Direction::Backward => (new, &problem.labels[core[gap]]),
                Direction::Forward => (&problem.labels[core[core.len() - 1 - gap]], new),
            };
            for &first in firsts {
                for &second in seconds {
                    problem.pairs_met(first, gap, second, |goal| {
                        if tally.is_open(goal) && !gains.contains(&goal) {
                            gains.push(goal);
                        }
                    });
                }
            }
        }
    }
}
