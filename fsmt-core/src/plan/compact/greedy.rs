//! Covers the label goals that are left, in near-linear time.
//!
//! A path goes to the farthest open goal, which has fewest paths to choose from, and then on to the
//! nearest open one for as long as it may, like the nearest-neighbour heuristic for tours. It takes
//! an arc only if it can still be finished within `max`, so it never has to back up.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};

use crate::plan::ids::{ArcId, LabelId, NodeId};
use crate::plan::problem::Problem;
use crate::plan::rooted::Arc;
use crate::plan::rooted_path::{MOST_STEPS, RootedPath, Size};

/// How many arcs one search for an open goal may try.
const LOOKAHEAD: usize = 96;

/// Adds paths until every label goal is met or the suite is past the limit.
pub(super) fn complete(problem: &Problem, paths: &mut Vec<RootedPath>) {
    let mut greedy = Greedy {
        problem,
        is_open: problem.is_goal.clone(),
        closed_arcs: index_vec![0; problem.graph.node_count()],
    };
    for path in paths.iter() {
        greedy.close(path);
    }
    let mut goals: Vec<LabelId> =
        problem.label_goals().filter(|&goal| greedy.is_open[goal]).collect();
    goals.sort_by_cached_key(|&goal| Reverse(problem.shortest[problem.nearest(goal)]));
    let mut steps = Size::of(paths).steps;
    for goal in goals {
        if greedy.is_open[goal] && steps <= MOST_STEPS {
            let path = greedy.path_through(problem.nearest(goal));
            steps += path.len() - 1;
            paths.push(path);
        }
    }
}

struct Greedy<'p> {
    problem: &'p Problem,
    is_open: IndexVec<LabelId, bool>,
    /// For each node, how many of its first arcs are known to have no open goal.
    closed_arcs: IndexVec<NodeId, usize>,
}

/// A node that the search for an open goal has reached.
#[derive(Clone, Copy)]
struct Visit {
    node: NodeId,
    /// The path's length there.
    length: usize,
    /// The arc to here, and the visit that it leaves.
    via: Option<(ArcId, usize)>,
}

impl Greedy<'_> {
    fn path_through(&mut self, target: ArcId) -> RootedPath {
        let mut path = self.head(target);
        self.close(&path);
        while let Some(more) = self.way_to_open_arc(&path) {
            self.close(&more);
            path.extend(more);
        }
        let unfinished = path.len();
        self.problem.lengths.finish(&self.problem.graph, &mut path);
        self.close(&path[unfinished..]);
        path
    }

    fn close(&mut self, arcs: &[ArcId]) {
        for &arc in arcs {
            for &label in &self.problem.labels[arc] {
                self.is_open[label] = false;
            }
        }
    }

    fn has_open_goal(&self, arc: ArcId) -> bool {
        self.problem.labels[arc].iter().any(|&label| self.is_open[label])
    }

    /// A shortest way from the source through `target` that can be finished in range. Among equally
    /// short ways it prefers arcs with open goals.
    fn head(&self, target: ArcId) -> RootedPath {
        let Problem { graph, lengths, shortest, .. } = self.problem;
        let Arc { from, to, .. } = graph[target];
        let can_pad_later = lengths.finished(lengths.head(0, from) + 1, to) == shortest[target];
        let mut floor = if can_pad_later { 0 } else { lengths.around(from, 1, to).head_floor };
        let mut node = from;
        let mut path = vec![target];
        for left in (0..lengths.head(floor, node)).rev() {
            let lower = floor.saturating_sub(1);
            let is_better = |&arc: &ArcId| {
                lengths.head(lower, graph[arc].from) == left && self.has_open_goal(arc)
            };
            let open = graph.incoming[node].iter().copied().take(LOOKAHEAD).find(is_better);
            let arc = open.unwrap_or_else(|| lengths.last_of_head(floor, node));
            path.push(arc);
            floor = lower;
            node = graph[arc].from;
        }
        path.reverse();
        path
    }

    /// The arcs from the end of `path` through the nearest arc with an open goal, if they cost less
    /// than a new path for that arc.
    fn way_to_open_arc(&mut self, path: &[ArcId]) -> Option<Vec<ArcId>> {
        let Problem { graph, lengths, shortest, max, .. } = self.problem;
        let here = graph.last_node(path);
        let if_finished_now = lengths.finished(path.len(), here);
        let mut visits = vec![Visit { node: here, length: path.len(), via: None }];
        let mut current = 0;
        let mut tried = 0;
        while current < visits.len() && tried < LOOKAHEAD {
            let Visit { node, length, .. } = visits[current];
            let (closed, rest) = graph.outgoing[node].split_at(self.count_closed_arcs(node));
            let mut best: Option<ArcId> = None;
            for &arc in rest.iter().chain(closed).take(LOOKAHEAD) {
                tried += 1;
                let to = graph[arc].to;
                let total = lengths.finished(length + 1, to);
                if total > *max {
                    continue;
                }
                if self.has_open_goal(arc) && total < if_finished_now + shortest[arc] {
                    // Prefer a self-loop, because the path may not come back to this node.
                    if best.is_none_or(|best| to == node && graph[best].to != node) {
                        best = Some(arc);
                    }
                } else if best.is_none() && visits.iter().all(|visit| visit.node != to) {
                    visits.push(Visit { node: to, length: length + 1, via: Some((arc, current)) });
                }
            }
            if let Some(arc) = best {
                return Some(way_over(arc, &visits, current));
            }
            current += 1;
        }
        None
    }

    fn count_closed_arcs(&mut self, node: NodeId) -> usize {
        let unknown = &self.problem.graph.outgoing[node][self.closed_arcs[node]..];
        self.closed_arcs[node] +=
            unknown.iter().take_while(|&&arc| !self.has_open_goal(arc)).count();
        self.closed_arcs[node]
    }
}

/// The arcs from the first visit to `visit`, and then `last`.
fn way_over(last: ArcId, visits: &[Visit], mut visit: usize) -> Vec<ArcId> {
    let mut way = vec![last];
    while let Some((arc, previous)) = visits[visit].via {
        way.push(arc);
        visit = previous;
    }
    way.reverse();
    way
}
