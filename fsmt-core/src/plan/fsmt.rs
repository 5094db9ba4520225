//! The FSMT strategy of Rechtberger, Bures, Ahmed and Schvach (arXiv 2207.12172, algorithms 1 to
//! 7).
//!
//! For each start, then for each transition that is still open, it takes a shortest valid path
//! through it, and among equally short heads and tails the ones with most open goals. The paper
//! queues whole paths. Here the search goes level by level, only over arcs that lie on a shortest
//! way, and keeps the best way to each node of a level, which takes polynomial time.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};

use super::ids::{ArcId, LabelId, NodeId};
use super::problem::Problem;
use super::rooted::{Arc, Direction};
use super::rooted_path::RootedPath;

/// Returns the suite, or `None` if it has more than `most_steps`. This strategy ignores pair goals.
pub(super) fn plan(problem: &Problem, most_steps: usize) -> Option<Vec<RootedPath>> {
    let mut search = Search {
        problem,
        is_open: problem.is_goal.clone(),
        links: Vec::new(),
        link_at: index_vec![0; problem.graph.node_count()],
    };
    let mut paths = Vec::new();
    let mut steps = 0;
    for goal in problem.label_goals() {
        if !search.is_open[goal] {
            continue;
        }
        let path = search.path_through(problem.nearest(goal));
        for &label in path.iter().flat_map(|&arc| &problem.labels[arc]) {
            search.is_open[label] = false;
        }
        steps += path.len() - 1;
        if steps > most_steps {
            return None;
        }
        paths.push(path);
    }
    Some(paths)
}

/// Arcs, and how many open goals they pass.
struct Way {
    arcs: Vec<ArcId>,
    gain: usize,
}

/// The best way found to `node`, as a chain back to where the search began.
struct Link {
    node: NodeId,
    gain: usize,
    /// The arc to here, and the link that it leaves.
    via: Option<(ArcId, usize)>,
}

struct Search<'p> {
    problem: &'p Problem,
    is_open: IndexVec<LabelId, bool>,
    links: Vec<Link>,
    /// Each node's latest link. Never cleared, so it may be stale.
    link_at: IndexVec<NodeId, usize>,
}

impl Search<'_> {
    /// Tries each way of sharing the padding between head and tail that gives a shortest path.
    fn path_through(&mut self, arc: ArcId) -> RootedPath {
        let Problem { graph, lengths, shortest, .. } = self.problem;
        let Arc { from, to, .. } = graph[arc];
        let mut best: Option<Way> = None;
        let mut tried = None;
        for head_floor in 0..lengths.min {
            let tail_floor = lengths.min - 1 - head_floor;
            let head_length = lengths.head(head_floor, from);
            let length = head_length + 1 + lengths.tail(tail_floor, to);
            if tried == Some(head_length) || length != shortest[arc] {
                continue;
            }
            tried = Some(head_length);
            let head = self.best_half(Direction::Backward, head_floor, from);
            let mut tail = self.best_half(Direction::Forward, tail_floor, to);
            let gain = head.gain + tail.gain;
            if best.as_ref().is_none_or(|best| gain > best.gain) {
                tail.arcs.reverse();
                best = Some(Way { arcs: [head.arcs, vec![arc], tail.arcs].concat(), gain });
            }
        }
        best.expect("the shortest path splits at some floor").arcs
    }

    /// The shortest head (backward) or tail (forward) at `node` with most open goals. Its arcs run
    /// from the far end to `node`.
    fn best_half(&mut self, direction: Direction, mut floor: usize, node: NodeId) -> Way {
        let Problem { graph, lengths, labels, .. } = self.problem;
        let remaining = |floor, node| match direction {
            Direction::Backward => lengths.head(floor, node),
            Direction::Forward => lengths.tail(floor, node),
        };
        self.links.clear();
        self.links.push(Link { node, gain: 0, via: None });
        let mut level = 0..1;
        for left in (0..remaining(floor, node)).rev() {
            floor = floor.saturating_sub(1);
            for previous in level.clone() {
                for &arc in graph.arcs_at(self.links[previous].node, direction) {
                    let node = graph[arc].far(direction);
                    if remaining(floor, node) == left {
                        let open = labels[arc].iter().filter(|&&label| self.is_open[label]);
                        let gain = self.links[previous].gain + open.count();
                        self.offer(Link { node, gain, via: Some((arc, previous)) }, level.end);
                    }
                }
            }
            level = level.end..self.links.len();
        }
        self.best_way(level)
    }

    /// Keeps `link` if it is the best to its node in the level that begins at `level_start`.
    fn offer(&mut self, link: Link, level_start: usize) {
        let at = self.link_at[link.node];
        match self.links.get_mut(at) {
            Some(known) if at >= level_start && known.node == link.node => {
                if link.gain > known.gain {
                    *known = link;
                }
            }
            _ => {
                self.link_at[link.node] = self.links.len();
                self.links.push(link);
            }
        }
    }

    fn best_way(&self, level: Range<usize>) -> Way {
        // `max_by_key` returns the last maximum, so reverse the links to let the first one win.
        let best = self.links[level].iter().rev().max_by_key(|link| link.gain);
        let mut link = best.unwrap_or(&self.links[0]);
        let mut way = Way { arcs: Vec::new(), gain: link.gain };
        while let Some((arc, previous)) = link.via {
            way.arcs.push(arc);
            link = &self.links[previous];
        }
        way
    }
}
