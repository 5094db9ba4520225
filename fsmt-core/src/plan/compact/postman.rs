//! The problem without its length range: a directed postman problem (Edmonds and Johnson,
//! "Matching, Euler tours and the Chinese postman", 1973).
//!
//! Each required arc is taken once, and a minimum-cost flow adds what it takes to leave every node
//! as often as it is entered. A free arc from each end back to the source lets one path stop and
//! the next begin. Every suite is such a circulation, so the cheapest bounds them all. It is cut
//! into paths as in Hierholzer's algorithm, and where the range does not bind they are the optimum.
//!
//! For example, take the arcs `a -> b`, `b -> a` and `b -> c`, with start `a` and end `c`. Node `b`
//! is left twice and entered once, so the flow repeats `a -> b`. The tour is `a b a b c`.

use index_vec::{IndexVec, index_vec};

use super::flow::{self, FlowArc};
use crate::plan::ids::{ArcId, NodeId};
use crate::plan::problem::Problem;
use crate::plan::rooted::{Arc, RootedGraph, SOURCE};
use crate::plan::rooted_path::{MOST_STEPS, RootedPath, Size};

/// The most pairs of positions that [`lengthen_short_paths`] may compare.
const MOST_TRADES_TRIED: usize = 20_000_000;

pub(super) struct Tour<'p> {
    problem: &'p Problem,
    /// How often each arc is still to be taken.
    uses: IndexVec<ArcId, usize>,
    /// How many paths are still to stop at each node.
    stops: IndexVec<NodeId, usize>,
    /// How many of each node's arcs are known to be used up.
    spent: IndexVec<NodeId, usize>,
}

impl<'p> Tour<'p> {
    /// Finds the cheapest circulation. It ignores pairs and goals with several carriers, which can
    /// only lower the bound.
    pub fn cheapest(problem: &'p Problem) -> Self {
        let graph = &problem.graph;
        let mut uses: IndexVec<ArcId, usize> = index_vec![0; graph.arc_count()];
        let mut excess: IndexVec<NodeId, i64> = index_vec![0; graph.node_count()];
        for arc in problem.required_arcs() {
            uses[arc] = 1;
            excess[graph[arc].from] -= 1;
            excess[graph[arc].to] += 1;
        }
        let usable = || graph.arcs().filter(|&arc| problem.shortest[arc] <= problem.max);
        // A step outweighs any number of paths.
        let step_cost = graph.arc_count() as i64 + 1;
        let onward = usable().map(|arc| {
            let Arc { from, to, .. } = graph[arc];
            FlowArc { from, to, cost: if from == SOURCE { 1 } else { step_cost } }
        });
        let back = graph.ends().map(|end| FlowArc { from: end, to: SOURCE, cost: 0 });
        let arcs: Vec<FlowArc> = onward.chain(back).collect();

        let mut flows = flow::cheapest(&arcs, excess).into_iter();
        for (arc, flow) in usable().zip(&mut flows) {
            uses[arc] += flow as usize;
        }
        let mut stops: IndexVec<NodeId, usize> = index_vec![0; graph.node_count()];
        for (end, flow) in graph.ends().zip(flows) {
            stops[end] = flow as usize;
        }
        Self { problem, uses, stops, spent: index_vec![0; graph.node_count()] }
    }

    pub fn size(&self) -> Size {
        let paths = self.stops.iter().sum();
        Size { steps: self.uses.iter().sum::<usize>() - paths, paths }
    }

    /// Those of the tour's paths that are valid, or can be padded to be.
    pub fn into_valid_paths(mut self) -> Vec<RootedPath> {
        let Problem { graph, lengths, max, .. } = self.problem;
        if self.size().steps > MOST_STEPS {
            return Vec::new();
        }
        let mut paths: Vec<RootedPath> = std::iter::from_fn(|| self.take_path()).collect();
        // What is left is cycles, and paths that are too short get them first.
        for enough in [lengths.min, usize::MAX] {
            for path in &mut paths {
                self.splice_cycles(path, enough);
            }
        }
        lengthen_short_paths(graph, &mut paths, lengths.min);
        paths.retain(|path| lengths.finished(path.len(), graph.last_node(path)) <= *max);
        for path in &mut paths {
            lengths.finish(graph, path);
        }
        paths
    }

    fn take_arc(&mut self, node: NodeId) -> Option<ArcId> {
        loop {
            let arc = *self.problem.graph.outgoing[node].get(self.spent[node])?;
            if self.uses[arc] > 0 {
                self.uses[arc] -= 1;
                return Some(arc);
            }
            self.spent[node] += 1;
        }
    }

    fn take_path(&mut self) -> Option<RootedPath> {
        let mut path = vec![self.take_arc(SOURCE)?];
        loop {
            let node = self.problem.graph.last_node(&path);
            if self.stops[node] > 0 {
                self.stops[node] -= 1;
                return Some(path);
            }
            path.push(self.take_arc(node).expect("flow that enters a node leaves it"));
        }
    }

    /// Takes a cycle of unused arcs through `home`. Empty if no unused arc leaves `home`.
    fn take_cycle(&mut self, home: NodeId) -> Vec<ArcId> {
        let mut cycle = Vec::new();
        let mut node = home;
        while let Some(arc) = self.take_arc(node) {
            cycle.push(arc);
            node = self.problem.graph[arc].to;
            if node == home {
                break;
            }
        }
        cycle
    }

    /// Adds the cycles that `path` touches, until it has `enough` arcs.
    fn splice_cycles(&mut self, path: &mut RootedPath, enough: usize) {
        let mut ahead: Vec<ArcId> = path.drain(..).rev().collect();
        while let Some(arc) = ahead.pop() {
            path.push(arc);
            if path.len() + ahead.len() < enough {
                ahead.extend(self.take_cycle(self.problem.graph[arc].to).into_iter().rev());
            }
        }
    }
}

/// Lengthens paths to `min` for free, by trading tails with a path that passes the same node.
fn lengthen_short_paths(graph: &RootedGraph, paths: &mut [RootedPath], min: usize) {
    let mut budget = MOST_TRADES_TRIED;
    for short in 0..paths.len() {
        for other in 0..paths.len() {
            let mine = &paths[short];
            let theirs = &paths[other];
            if mine.len() >= min || budget == 0 {
                break;
            }
            budget = budget.saturating_sub(mine.len() * theirs.len());
            let mut cuts = (1..=mine.len()).flat_map(|i| (1..=theirs.len()).map(move |j| (i, j)));
            let trade = cuts.find(|&(i, j)| {
                graph[mine[i - 1]].to == graph[theirs[j - 1]].to
                    && (i + theirs.len() - j).min(j + mine.len() - i) >= min
            });
            if let Some((my_cut, their_cut)) = trade {
                let my_tail = paths[short].split_off(my_cut);
                let their_tail = paths[other].split_off(their_cut);
                paths[short].extend(their_tail);
                paths[other].extend(my_tail);
            }
        }
    }
}
