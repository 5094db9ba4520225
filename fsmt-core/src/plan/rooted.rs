//! The planners' view of a graph: one source node, with an entry arc to each start.
//!
//! With entry arcs a start is a goal like any other, and all paths begin at the same node.

use std::iter::once;
use std::ops::Index;

use index_vec::IndexVec;

use super::ids::{ArcId, NodeId};
use super::lists::Lists;
use super::rooted_path::RootedPath;
use crate::graph::{self, Graph, Path};
use crate::model::StartId;

pub(super) const SOURCE: NodeId = NodeId::from_raw_unchecked(0);

/// Along the arcs, or against them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// What an arc stands for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    Start(StartId),
    Step(graph::ArcId),
}

#[derive(Clone, Copy)]
pub(super) struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub origin: Origin,
}

impl Arc {
    /// Where following the arc in `direction` begins.
    pub fn near(&self, direction: Direction) -> NodeId {
        match direction {
            Direction::Forward => self.from,
            Direction::Backward => self.to,
        }
    }

    /// Where following the arc in `direction` leads.
    pub fn far(&self, direction: Direction) -> NodeId {
        match direction {
            Direction::Forward => self.to,
            Direction::Backward => self.from,
        }
    }
}

pub(super) struct RootedGraph {
    arcs: Box<[Arc]>,
    pub is_end: IndexVec<NodeId, bool>,
    /// Each node's arcs are in the order of their origins.
    pub outgoing: Lists<NodeId, ArcId>,
    pub incoming: Lists<NodeId, ArcId>,
}

impl RootedGraph {
    pub fn new(is_end: IndexVec<NodeId, bool>, arcs: IndexVec<ArcId, Arc>) -> Self {
        let nodes = is_end.len();
        Self {
            outgoing: Lists::group(nodes, arcs.iter_enumerated().map(|(id, arc)| (arc.from, id))),
            incoming: Lists::group(nodes, arcs.iter_enumerated().map(|(id, arc)| (arc.to, id))),
            arcs: arcs.raw.into(),
            is_end,
        }
    }

    /// `graph` as it is, behind a source.
    pub fn of(graph: &Graph) -> Self {
        let shifted = |node: graph::NodeId| NodeId::new(node.index() + 1);
        let entries = graph.starts.iter_enumerated().map(|(start, &node)| Arc {
            from: SOURCE,
            to: shifted(node),
            origin: Origin::Start(start),
        });
        let steps = graph.arcs.iter_enumerated().map(|(id, arc)| Arc {
            from: shifted(arc.from),
            to: shifted(arc.to),
            origin: Origin::Step(id),
        });
        let is_end = once(false).chain(graph.nodes.iter().map(|node| node.is_end));
        Self::new(is_end.collect(), entries.chain(steps).collect())
    }

    pub fn node_count(&self) -> usize {
        self.is_end.len()
    }

    pub fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.node_count()).map(NodeId::from_raw_unchecked)
    }

    pub fn arcs(&self) -> impl Iterator<Item = ArcId> + use<> {
        (0..self.arc_count()).map(ArcId::from_raw_unchecked)
    }

    /// The nodes where a path may stop.
    pub fn ends(&self) -> impl Iterator<Item = NodeId> {
        self.nodes().filter(|&node| self.is_end[node])
    }

    /// The arcs that can be followed from `node` in `direction`.
    pub fn arcs_at(&self, node: NodeId, direction: Direction) -> &[ArcId] {
        match direction {
            Direction::Forward => &self.outgoing[node],
            Direction::Backward => &self.incoming[node],
        }
    }

    /// Where a path has got to.
    pub fn last_node(&self, rooted: &[ArcId]) -> NodeId {
        rooted.last().map_or(SOURCE, |&arc| self[arc].to)
    }

    pub fn plain_path(&self, rooted: &[ArcId]) -> Path {
        let Origin::Start(start) = self[rooted[0]].origin else {
            unreachable!("a rooted path begins at the source");
        };
        let step = |&arc: &ArcId| match self[arc].origin {
            Origin::Step(step) => step,
            Origin::Start(_) => unreachable!("no arc leads back to the source"),
        };
        Path { start, arcs: rooted[1..].iter().map(step).collect() }
    }

    /// The rooted path for the longest prefix of `path` that this graph holds.
    pub fn rooted_path(&self, path: &Path) -> RootedPath {
        let steps = path.arcs.iter().copied().map(Origin::Step);
        let mut rooted = RootedPath::new();
        for origin in once(Origin::Start(path.start)).chain(steps) {
            let choices = &self.outgoing[self.last_node(&rooted)];
            let Ok(at) = choices.binary_search_by_key(&origin, |&arc| self[arc].origin) else {
                break;
            };
            rooted.push(choices[at]);
        }
        rooted
    }
}

impl Index<ArcId> for RootedGraph {
    type Output = Arc;

    fn index(&self, arc: ArcId) -> &Arc {
        &self.arcs[arc.index()]
    }
}
