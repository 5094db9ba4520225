//! The shortest ways into and out of each node that are *at least* so long.
//!
//! Padding a path up to `min` needs real arcs, and a graph may have no path of some lengths. So for
//! each *floor* from 0 to `min`, one table holds each node's shortest *head* (a way from the
//! source) with that many arcs or more, and another its shortest *tail* (a way to an end). Floor 0
//! is a breadth-first search. Each further floor follows from the one below, as in a round of
//! Bellman-Ford: a way of `k` arcs or more is one of `k - 1` or more, and an arc. The answers are
//! exact, and the tables' size does not depend on `max`.
//!
//! For example, if a node is one arc from the source and lies on a cycle of three arcs, its heads
//! for floors 0 to 5 have 1, 1, 4, 4, 4 and 7 arcs.

use std::collections::VecDeque;

use super::ids::{ArcId, NodeId};
use super::rooted::{Direction, RootedGraph, SOURCE};
use super::rooted_path::RootedPath;

/// Stands for "no way". Four of these can be added without overflow.
pub(super) const FAR: usize = (u32::MAX / 8) as usize;

/// The fields are 32 bits wide, because a large `min` needs tens of millions of cells.
#[derive(Clone, Copy)]
struct Cell {
    length: u32,
    /// The way's arc at this node.
    arc: u32,
}

/// The cells of floor 0, node by node, then those of floor 1, and so on up to `min`.
fn table(graph: &RootedGraph, roots: Vec<NodeId>, direction: Direction, min: usize) -> Box<[Cell]> {
    let nodes = graph.node_count();
    let mut cells: Box<[Cell]> =
        vec![Cell { length: FAR as u32, arc: 0 }; nodes * (min + 1)].into();
    for root in &roots {
        cells[root.index()].length = 0;
    }
    let mut queue = VecDeque::from(roots);
    while let Some(node) = queue.pop_front() {
        let length = cells[node.index()].length + 1;
        for &arc in graph.arcs_at(node, direction) {
            let far = graph[arc].far(direction);
            if cells[far.index()].length == FAR as u32 {
                cells[far.index()] = Cell { length, arc: arc.index() as u32 };
                queue.push_back(far);
            }
        }
    }
    for floor in 1..=min {
        let (below, here) = cells[(floor - 1) * nodes..].split_at_mut(nodes);
        for id in graph.arcs() {
            let arc = &graph[id];
            let length = below[arc.near(direction).index()].length + 1;
            let known = &mut here[arc.far(direction).index()];
            if length < known.length {
                *known = Cell { length, arc: id.index() as u32 };
            }
        }
    }
    cells
}

/// The shortest path of `min` arcs or more around a given stretch.
pub(super) struct Enclosure {
    pub length: usize,
    pub head_floor: usize,
}

pub(super) struct Lengths {
    /// The fewest arcs in a path.
    pub min: usize,
    nodes: usize,
    heads: Box<[Cell]>,
    tails: Box<[Cell]>,
}

impl Lengths {
    pub fn new(graph: &RootedGraph, min: usize) -> Self {
        Self {
            min,
            nodes: graph.node_count(),
            heads: table(graph, vec![SOURCE], Direction::Forward, min),
            tails: table(graph, graph.ends().collect(), Direction::Backward, min),
        }
    }

    /// The shortest way from the source to `node` with `floor` arcs or more.
    pub fn head(&self, floor: usize, node: NodeId) -> usize {
        self.heads[floor * self.nodes + node.index()].length as usize
    }

    /// The shortest way from `node` to an end with `floor` arcs or more.
    pub fn tail(&self, floor: usize, node: NodeId) -> usize {
        self.tails[floor * self.nodes + node.index()].length as usize
    }

    pub fn last_of_head(&self, floor: usize, node: NodeId) -> ArcId {
        ArcId::new(self.heads[floor * self.nodes + node.index()].arc as usize)
    }

    fn first_of_tail(&self, floor: usize, node: NodeId) -> ArcId {
        ArcId::new(self.tails[floor * self.nodes + node.index()].arc as usize)
    }

    /// The shortest finished path that is at `node` after `length` arcs.
    pub fn finished(&self, length: usize, node: NodeId) -> usize {
        length + self.tail(self.min.saturating_sub(length), node)
    }

    /// The shortest finished path around a stretch of `middle` arcs from `first` to `last`.
    pub fn around(&self, first: NodeId, middle: usize, last: NodeId) -> Enclosure {
        let unpadded = self.head(0, first) + middle + self.tail(0, last);
        if unpadded >= self.min {
            return Enclosure { length: unpadded, head_floor: 0 };
        }
        let missing = self.min - middle;
        let mut best = Enclosure { length: FAR, head_floor: 0 };
        for head_floor in 0..missing + 1 {
            let length =
                self.head(head_floor, first) + middle + self.tail(missing - head_floor, last);
            if length < best.length {
                best = Enclosure { length, head_floor };
            }
            if length == self.min {
                break;
            }
        }
        best
    }

    /// The arcs of [`Self::head`], which must exist.
    pub fn head_path(&self, graph: &RootedGraph, mut floor: usize, mut node: NodeId) -> RootedPath {
        let mut path = RootedPath::new();
        while self.head(floor, node) > 0 {
            let arc = self.last_of_head(floor, node);
            path.push(arc);
            floor = floor.saturating_sub(1);
            node = graph[arc].from;
        }
        path.reverse();
        path
    }

    /// Extends `path` by the shortest way to reach `min` and an end. Such a way must exist.
    pub fn finish(&self, graph: &RootedGraph, path: &mut RootedPath) {
        loop {
            let floor = self.min.saturating_sub(path.len());
            let node = graph.last_node(path);
            if self.tail(floor, node) == 0 {
                return;
            }
            path.push(self.first_of_tail(floor, node));
        }
    }

    /// The path of [`Self::around`], which must exist.
    pub fn enclose(&self, graph: &RootedGraph, middle: &[ArcId]) -> RootedPath {
        let first = graph[middle[0]].from;
        let floor = self.around(first, middle.len(), graph.last_node(middle)).head_floor;
        let mut path = self.head_path(graph, floor, first);
        path.extend_from_slice(middle);
        self.finish(graph, &mut path);
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_head_is_padded_by_whole_cycles() {
        use crate::plan::rooted::{Arc, Origin};

        let arc = |(from, to): (usize, usize)| Arc {
            from: from.into(),
            to: to.into(),
            origin: Origin::Step(from.into()),
        };
        let arcs = [(0, 1), (1, 2), (2, 3), (3, 1)].into_iter().map(arc).collect();
        let graph = RootedGraph::new(index_vec::index_vec![false, true, false, false], arcs);
        let lengths = Lengths::new(&graph, 5);
        assert_eq!(
            [0, 1, 2, 3, 4, 5].map(|floor| lengths.head(floor, 1.into())),
            [1, 1, 4, 4, 4, 7]
        );
        assert_eq!(lengths.finished(2, 2.into()), 7);
    }
}
