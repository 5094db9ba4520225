//! Where a path can be, and whether it can still finish in range from there.
//!
//! The tables have a *cell* for each node and each number of steps up to `min`. Larger numbers
//! share the cell for `min`, because from there on only the fewest steps matter. For example, with
//! `min = 3`, being at an end after two steps differs from being there after one: a self-loop
//! finishes the first path with one more step, and the second with two. Being there after five
//! steps is never better than after three.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::gap::Reason;
use crate::graph::{ArcId, Graph, NodeId};
use crate::options::Range;

const NEVER: u32 = u32::MAX;

/// A path's position: its node and its length so far.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Visit {
    pub node: NodeId,
    /// How many steps it took to get there.
    pub steps: usize,
}

impl Visit {
    pub fn start(node: NodeId) -> Self {
        Self { node, steps: 0 }
    }

    /// One step later, at `node`.
    pub fn then(self, node: NodeId) -> Self {
        Self { node, steps: self.steps + 1 }
    }
}

pub(super) type Frontier = Vec<Visit>;

pub(super) struct Reach<'g> {
    pub graph: &'g Graph,
    pub range: Range,
    /// For each cell, the fewest steps from a start.
    taken: Vec<u32>,
    /// For each cell, the fewest further steps that finish a path of `min` steps or more.
    left: Vec<u32>,
    /// For each cell, the longest path through it that stops at an end before `min` steps, or 0 if
    /// there is none.
    longest_short: Vec<u32>,
}

impl<'g> Reach<'g> {
    pub fn new(graph: &'g Graph, range: Range) -> Self {
        let cells = graph.nodes.len() * (range.min + 1);
        let taken = vec![NEVER; cells];
        let left = vec![NEVER; cells];
        let longest_short = vec![0; cells];
        let mut reach = Self { graph, range, taken, left, longest_short };
        reach.fill_forwards();
        let ends: Vec<NodeId> = graph.nodes.indices().filter(|n| graph.nodes[*n].is_end).collect();
        reach.fill_long_enough(&ends);
        reach.fill_too_short(&ends);
        reach
    }

    pub fn cell(&self, Visit { node, steps }: Visit) -> usize {
        steps.min(self.range.min) * self.graph.nodes.len() + node.index()
    }

    fn fill_forwards(&mut self) {
        let graph = self.graph;
        let mut queue = VecDeque::from(self.at_starts());
        while let Some(visit) = queue.pop_front() {
            let cell = self.cell(visit);
            if self.taken[cell] == NEVER {
                self.taken[cell] = visit.steps as u32;
                queue.extend(graph.arcs_from(visit.node).map(|arc| visit.then(graph.arcs[arc].to)));
            }
        }
    }

    /// From `min` steps on, what is left is the distance to an end.
    fn fill_long_enough(&mut self, ends: &[NodeId]) {
        let mut sources: IndexVec<NodeId, Vec<NodeId>> =
            index_vec![Vec::new(); self.graph.nodes.len()];
        for arc in &self.graph.arcs {
            sources[arc.to].push(arc.from);
        }
        let mut queue: VecDeque<(NodeId, u32)> = ends.iter().map(|end| (*end, 0)).collect();
        while let Some((node, left)) = queue.pop_front() {
            let cell = self.cell(Visit { node, steps: self.range.min });
            if self.left[cell] == NEVER {
                self.left[cell] = left;
                queue.extend(sources[node].iter().map(|source| (*source, left + 1)));
            }
        }
    }

    /// Below `min`, each number of steps follows from the one after it.
    fn fill_too_short(&mut self, ends: &[NodeId]) {
        for steps in (0..self.range.min).rev() {
            for &node in ends {
                let cell = self.cell(Visit { node, steps });
                self.longest_short[cell] = steps as u32;
            }
            for arc in &self.graph.arcs {
                let before = Visit { node: arc.from, steps };
                let from = self.cell(before);
                let to = self.cell(before.then(arc.to));
                self.left[from] = self.left[from].min(self.left[to].saturating_add(1));
                self.longest_short[from] = self.longest_short[from].max(self.longest_short[to]);
            }
        }
    }

    pub fn at_starts(&self) -> Frontier {
        self.graph.starts.iter().copied().map(Visit::start).collect()
    }

    /// Every way of being at `node`.
    pub fn at(&self, node: NodeId) -> impl Iterator<Item = Visit> + '_ {
        (0..=self.range.min)
            .map(move |steps| self.taken[self.cell(Visit { node, steps })])
            .filter(|steps| *steps != NEVER)
            .map(move |steps| Visit { node, steps: steps as usize })
    }

    /// Every way of having just taken one of `arcs`.
    pub fn after(&self, arcs: &[ArcId]) -> Frontier {
        let arcs = arcs.iter().map(|arc| self.graph.arcs[*arc]);
        arcs.flat_map(|arc| self.at(arc.from).map(move |visit| visit.then(arc.to))).collect()
    }

    /// Keeps only the visit with the fewest steps in each cell.
    pub fn thinned(&self, mut frontier: Frontier) -> Frontier {
        frontier.sort();
        frontier.dedup_by_key(|visit| self.cell(*visit));
        frontier
    }

    /// Calls `found` with each arc that can come at most `within` steps after `frontier`, whatever
    /// the range, and with the visit that it makes.
    pub fn follow(
        &self,
        mut frontier: Frontier,
        within: usize,
        mut found: impl FnMut(ArcId, Visit),
    ) {
        let mut fewest = vec![0; self.taken.len()];
        for _ in 0..=within {
            frontier.retain(|visit| {
                // The table stores the steps plus one, so that zero means unvisited and the table
                // needs no initialising pass.
                let known = &mut fewest[self.cell(*visit)];
                let is_better = *known == 0 || visit.steps + 1 < *known;
                if is_better {
                    *known = visit.steps + 1;
                }
                is_better
            });
            if frontier.is_empty() {
                return;
            }
            for visit in std::mem::take(&mut frontier) {
                for arc in self.graph.arcs_from(visit.node) {
                    let next = visit.then(self.graph.arcs[arc].to);
                    found(arc, next);
                    frontier.push(next);
                }
            }
        }
    }

    /// The length of the shortest finished path of `min` or more that makes this visit.
    pub fn finished_length(&self, visit: Visit) -> Option<usize> {
        let left = self.left[self.cell(visit)];
        (left != NEVER).then(|| visit.steps + left as usize)
    }

    pub fn can_finish(&self, visit: Visit) -> bool {
        self.finished_length(visit).is_some_and(|total| total <= self.range.max)
    }

    /// Why no visit in `frontier` can finish in range, or `None` if one can.
    pub fn obstacle(&self, frontier: &[Visit]) -> Option<Reason> {
        if frontier.iter().any(|visit| self.can_finish(*visit)) {
            return None;
        }
        let max = frontier.iter().filter_map(|visit| self.finished_length(*visit)).min();
        let shorter = frontier.iter().map(|visit| self.longest_short[self.cell(*visit)]);
        let min = shorter.max().filter(|min| *min > 0).map(|min| min as usize);
        Some(match (min, max) {
            _ if frontier.is_empty() => Reason::Unreachable,
            (None, None) => Reason::NoWayToEnd,
            _ => Reason::Length { min, max },
        })
    }
}
