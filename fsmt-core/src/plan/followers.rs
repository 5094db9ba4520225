//! Finds what can follow a label in one valid path, for pair goals.
//!
//! A breadth-first search starts behind every carrier of the label, and each round adds one arc to
//! the gap. Its states are a node and the path's length there. Below `min` every length is a state
//! of its own, since a longer path may need less padding. From `min` on, shorter is always better,
//! so those lengths share a state, which is visited again only by a shorter path.
//!
//! For example, to pair `open` with `close` within one step, round 0 tries the arcs right after
//! each `open` arc, and round 1 tries the arcs after those. An arc counts only if the path can
//! still be finished within `max`.

use std::iter::successors;
use std::ops::ControlFlow;

use super::ids::{ArcId, LabelId, NodeId};
use super::problem::{Pair, Problem};

/// A way to be at `node` after `length` arcs, having passed the first label.
struct Visit {
    node: NodeId,
    length: usize,
    arc: ArcId,
    /// The visit before, or `None` if `arc` carries the first label.
    previous: Option<usize>,
}

/// An arc that can come after the label.
pub(super) struct Follower {
    pub arc: ArcId,
    /// The length of the finished path that the search found for it.
    pub path_length: usize,
    previous: usize,
}

/// A search whose tables are reused from one label to the next.
pub(super) struct FollowerSearch<'p> {
    problem: &'p Problem,
    /// The least length seen in each state.
    least: Box<[u32]>,
    visits: Vec<Visit>,
}

impl<'p> FollowerSearch<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let states = problem.graph.node_count() * (problem.lengths.min + 1);
        Self { problem, least: vec![u32::MAX; states].into(), visits: Vec::new() }
    }

    /// Calls `found` with each arc that can follow `first` with at most `within` arcs between them,
    /// nearest first. Returns the arc at which `found` breaks.
    pub fn run(
        &mut self,
        first: LabelId,
        within: usize,
        mut found: impl FnMut(&Follower) -> ControlFlow<()>,
    ) -> Option<Follower> {
        let Problem { graph, lengths, max, .. } = self.problem;
        self.start_behind(first);
        let mut round = 0..self.visits.len();
        for _gap in 0..=within {
            if round.is_empty() {
                break;
            }
            for previous in round.clone() {
                let length = self.visits[previous].length + 1;
                for &arc in &graph.outgoing[self.visits[previous].node] {
                    let node = graph[arc].to;
                    let path_length = lengths.finished(length, node);
                    if path_length > *max {
                        continue;
                    }
                    let follower = Follower { arc, path_length, previous };
                    if found(&follower).is_break() {
                        return Some(follower);
                    }
                    self.offer(Visit { node, length, arc, previous: Some(previous) });
                }
            }
            round = round.end..self.visits.len();
        }
        None
    }

    /// A shortest stretch of a valid path from a pair goal's first label to its second.
    pub fn connect(&mut self, pair: Pair) -> Vec<ArcId> {
        let labels = &self.problem.labels;
        let second = self.run(pair.first, pair.within, |follower| {
            if labels[follower.arc].contains(&pair.second) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let second = second.expect("some path meets each pair goal");
        let chain = successors(Some(second.previous), |&visit| self.visits[visit].previous);
        let mut stretch = vec![second.arc];
        stretch.extend(chain.map(|visit| self.visits[visit].arc));
        stretch.reverse();
        stretch
    }

    fn start_behind(&mut self, label: LabelId) {
        let Problem { graph, lengths, carriers, max, .. } = self.problem;
        while let Some(visit) = self.visits.pop() {
            self.least[self.state(&visit)] = u32::MAX;
        }
        for &arc in &carriers[label] {
            for floor in 0..lengths.min {
                let node = graph[arc].to;
                let length = lengths.head(floor, graph[arc].from) + 1;
                if lengths.finished(length, node) <= *max {
                    self.offer(Visit { node, length, arc, previous: None });
                }
            }
        }
    }

    fn offer(&mut self, visit: Visit) {
        let least = &mut self.least[self.state(&visit)];
        if visit.length < *least as usize {
            *least = visit.length as u32;
            self.visits.push(visit);
        }
    }

    fn state(&self, visit: &Visit) -> usize {
        let min = self.problem.lengths.min;
        visit.node.index() * (min + 1) + visit.length.min(min)
    }
}
