//! What every strategy is given: a rooted graph, goals and a length range.
//!
//! Arcs *carry* labels. A goal is either a label to pass or an ordered pair of labels. Some valid
//! path meets each goal, so a strategy never has to give one up.

use std::cmp::Reverse;

use index_vec::IndexVec;

use super::ids::{ArcId, GoalId, LabelId};
use super::lengths::Lengths;
use super::lists::Lists;
use super::rooted::{RootedGraph, SOURCE};
use super::rooted_path::RootedPath;
use super::tally::Tally;

/// Two labels that one path must pass in order. Pairs sort by their second label, which is the one
/// that they are looked up by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub second: LabelId,
    pub first: LabelId,
    /// The most arcs between the two.
    pub within: usize,
}

pub(super) enum Goal {
    Label(LabelId),
    Pair(Pair),
}

pub(super) struct Problem {
    pub graph: RootedGraph,
    pub lengths: Lengths,
    /// The most arcs in a path.
    pub max: usize,
    /// The length of the shortest finished path that holds each arc.
    pub shortest: IndexVec<ArcId, usize>,
    /// An arc that no valid path holds carries nothing.
    pub labels: Lists<ArcId, LabelId>,
    pub carriers: Lists<LabelId, ArcId>,
    pub is_goal: IndexVec<LabelId, bool>,
    /// The pair goals, sorted.
    pub pairs: Vec<Pair>,
    /// For each label, the first label of each pair that it is the second of.
    firsts: Lists<LabelId, LabelId>,
    /// True if the pairs come from the criterion and not only from markers. They are then too many
    /// for the router.
    pub has_many_pairs: bool,
}

/// Where in a path a label was last passed.
struct LastPass {
    label: LabelId,
    position: usize,
}

impl Problem {
    /// A problem with no pairs yet, for paths of `min` to `max` arcs.
    pub fn new(
        graph: RootedGraph,
        labels: Lists<ArcId, LabelId>,
        is_goal: IndexVec<LabelId, bool>,
        min: usize,
        max: usize,
    ) -> Self {
        let lengths = Lengths::new(&graph, min);
        let shortest = |arc| lengths.around(graph[arc].from, 1, graph[arc].to).length;
        let mut problem = Self {
            shortest: graph.arcs().map(shortest).collect(),
            carriers: Lists::group(is_goal.len(), []),
            firsts: Lists::group(is_goal.len(), []),
            pairs: Vec::new(),
            has_many_pairs: false,
            graph,
            lengths,
            max,
            labels,
            is_goal,
        };
        problem.restrict(max);
        problem
    }

    /// Lowers `max`. Arcs that fall out of range lose their labels, and a label that is left with
    /// no carrier is no goal.
    pub fn restrict(&mut self, max: usize) {
        let mut carried = Vec::new();
        for arc in self.graph.arcs().filter(|&arc| self.shortest[arc] <= max) {
            carried.extend(self.labels[arc].iter().map(|&label| (arc, label)));
        }
        self.max = max;
        self.carriers =
            Lists::group(self.is_goal.len(), carried.iter().map(|&(arc, label)| (label, arc)));
        self.labels = Lists::group(self.graph.arc_count(), carried);
        for (label, is_goal) in self.is_goal.iter_mut_enumerated() {
            *is_goal &= !self.carriers[label].is_empty();
        }
    }

    pub fn set_pairs(&mut self, mut pairs: Vec<Pair>) {
        pairs.sort_unstable();
        pairs.dedup();
        self.firsts =
            Lists::group(self.is_goal.len(), pairs.iter().map(|pair| (pair.second, pair.first)));
        self.pairs = pairs;
    }

    /// Drops the goals that `paths` meet.
    pub fn drop_goals_met_by(&mut self, paths: &[RootedPath]) {
        let tally = self.tally(paths);
        for (label, is_goal) in self.is_goal.iter_mut_enumerated() {
            *is_goal &= tally.is_open(label.goal());
        }
        let open = self.pair_goals().filter(|&(goal, _)| tally.is_open(goal));
        self.set_pairs(open.map(|(_, pair)| pair).collect());
    }

    /// How many goal ids there are, counting those of labels that are not goals.
    pub fn goal_ids(&self) -> usize {
        self.is_goal.len() + self.pairs.len()
    }

    pub fn goal_count(&self) -> usize {
        self.label_goals().count() + self.pairs.len()
    }

    pub fn goal(&self, id: GoalId) -> Goal {
        match id.index().checked_sub(self.is_goal.len()) {
            None => Goal::Label(LabelId::new(id.index())),
            Some(pair) => Goal::Pair(self.pairs[pair]),
        }
    }

    pub fn label_goals(&self) -> impl Iterator<Item = LabelId> {
        self.is_goal.indices().filter(|&label| self.is_goal[label])
    }

    pub fn pair_goals(&self) -> impl Iterator<Item = (GoalId, Pair)> {
        (self.is_goal.len()..).map(GoalId::new).zip(self.pairs.iter().copied())
    }

    /// The label goals that an arc meets.
    pub fn goals_on(&self, arc: ArcId) -> impl Iterator<Item = LabelId> {
        self.labels[arc].iter().copied().filter(|&label| self.is_goal[label])
    }

    /// The carrier of `label` that the shortest path passes.
    pub fn nearest(&self, label: LabelId) -> ArcId {
        let carriers = self.carriers[label].iter().copied();
        carriers.min_by_key(|&arc| self.shortest[arc]).expect("a goal has a carrier")
    }

    /// The arcs that are some goal's only carrier, so that every suite passes them. Sorted.
    pub fn required_arcs(&self) -> Vec<ArcId> {
        let is_only_carrier = |label: LabelId| self.carriers[label].len() == 1;
        self.graph.arcs().filter(|&arc| self.goals_on(arc).any(is_only_carrier)).collect()
    }

    /// Calls `met` with each pair goal that `first`, then `gap` arcs, then `second` meets.
    pub fn pairs_met(
        &self,
        first: LabelId,
        gap: usize,
        second: LabelId,
        mut met: impl FnMut(GoalId),
    ) {
        let firsts = &self.firsts[second];
        let offset = self.firsts.offset(second);
        let start = firsts.partition_point(|other| other.index() < first.index());
        for at in (start..firsts.len()).take_while(|&at| firsts[at] == first) {
            if gap <= self.pairs[offset + at].within {
                met(GoalId::new(self.is_goal.len() + offset + at));
            }
        }
    }

    /// The goals that a path meets, sorted.
    pub fn goals_of(&self, path: &[ArcId]) -> Vec<GoalId> {
        let mut goals = if self.pairs.is_empty() { Vec::new() } else { self.pair_goals_of(path) };
        for &arc in path {
            goals.extend(self.goals_on(arc).map(LabelId::goal));
        }
        goals.sort_unstable_by_key(|goal| goal.index());
        goals.dedup();
        goals
    }

    /// The pair goals that a path meets. A goal may be listed more than once.
    fn pair_goals_of(&self, path: &[ArcId]) -> Vec<GoalId> {
        let mut goals = Vec::new();
        let mut seen: Vec<LastPass> = Vec::new();
        for (position, &arc) in path.iter().enumerate() {
            let labels = &self.labels[arc];
            for &second in labels.iter().filter(|&&label| !self.firsts[label].is_empty()) {
                for first in &seen {
                    let gap = position - first.position - 1;
                    self.pairs_met(first.label, gap, second, |goal| goals.push(goal));
                }
            }
            for &label in labels {
                match seen.binary_search_by_key(&label, |pass| pass.label) {
                    Ok(known) => seen[known].position = position,
                    Err(place) => seen.insert(place, LastPass { label, position }),
                }
            }
        }
        goals
    }

    /// For each goal, how many of `paths` meet it.
    pub fn tally(&self, paths: &[RootedPath]) -> Tally {
        let mut tally = Tally::new(self.goal_ids());
        for path in paths {
            tally.add_all(&self.goals_of(path));
        }
        tally
    }

    /// Drops paths, the longest first, until each meets a goal that no other does.
    pub fn drop_redundant(&self, paths: &mut Vec<RootedPath>) {
        let mut tally = self.tally(paths);
        let mut longest_first: Vec<usize> = (0..paths.len()).collect();
        longest_first.sort_by_key(|&path| Reverse(paths[path].len()));
        for path in longest_first {
            let goals = self.goals_of(&paths[path]);
            if goals.iter().all(|&goal| tally.count(goal) > 1) {
                tally.remove_all(&goals);
                paths[path].clear();
            }
        }
        paths.retain(|path| !path.is_empty());
    }

    /// Visits every valid path of up to `max` arcs, depth first. Returns false if that takes more
    /// than `budget` arcs.
    pub fn each_path(
        &self,
        max: usize,
        mut budget: usize,
        mut visit: impl FnMut(&[ArcId]),
    ) -> bool {
        let Self { graph, lengths, .. } = self;
        let mut path = RootedPath::new();
        let mut stack = vec![graph.outgoing[SOURCE].iter()];
        while let Some(choices) = stack.last_mut() {
            let Some(&arc) = choices.next() else {
                stack.pop();
                path.pop();
                continue;
            };
            if budget == 0 {
                return false;
            }
            budget -= 1;
            let node = graph[arc].to;
            if lengths.finished(path.len() + 1, node) <= max {
                path.push(arc);
                if path.len() >= lengths.min && graph.is_end[node] {
                    visit(&path);
                }
                let onward = if path.len() < max { &graph.outgoing[node] } else { &[] };
                stack.push(onward.iter());
            }
        }
        true
    }
}
