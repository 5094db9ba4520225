//! The planners' view of a graph: one source node, and one entry arc for each start.
//!
//! With entry arcs a start is a goal like any other. A *walk* is a list of arcs that begins with
//! an entry arc, so it is one longer than the path that it stands for.

use crate::collections::Gather;
use crate::graph::{ArcId, Graph, Path};
use crate::model::StartId;

/// The node that every walk leaves first.
pub(super) const SOURCE: usize = 0;

pub(super) type Walk = Vec<usize>;

/// The steps in a set of walks.
pub(super) fn steps(walks: &[Walk]) -> usize {
    walks.iter().map(|walk| walk.len() - 1).sum()
}

/// Many short lists in one allocation.
#[derive(Clone, Default)]
pub(super) struct Lists {
    starts: Box<[usize]>,
    items: Box<[usize]>,
}

impl Lists {
    /// Puts each `(list, item)` in its list, keeping their order.
    pub fn group(count: usize, entries: &[(usize, usize)]) -> Self {
        let mut starts = vec![0; count + 1].into_boxed_slice();
        for (list, _) in entries {
            starts[list + 1] += 1;
        }
        for list in 0..count {
            starts[list + 1] += starts[list];
        }
        let (mut next, mut items) = (starts.clone(), vec![0; entries.len()].into_boxed_slice());
        for (list, item) in entries {
            items[next[*list]] = *item;
            next[*list] += 1;
        }
        Self { starts, items }
    }

    /// For each value, the positions that hold it.
    pub fn positions(count: usize, values: &[usize]) -> Self {
        Self::group(count, &values.iter().copied().zip(0..).gather())
    }

    /// How many items the lists before `list` have.
    pub fn offset(&self, list: usize) -> usize {
        self.starts[list]
    }

    pub fn of(&self, list: usize) -> &[usize] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}

pub(super) struct Net {
    pub from: Box<[usize]>,
    pub to: Box<[usize]>,
    /// The model's start that an entry arc stands for, or the graph's arc that another does.
    pub origin: Box<[usize]>,
    pub is_end: Box<[bool]>,
    pub out: Lists,
    pub into: Lists,
}

impl Net {
    /// Builds a net from arcs given as `(from, to, origin)`.
    pub fn new(is_end: Vec<bool>, arcs: &[(usize, usize, usize)]) -> Self {
        let from: Box<[usize]> = arcs.iter().map(|arc| arc.0).gather().into();
        let to: Box<[usize]> = arcs.iter().map(|arc| arc.1).gather().into();
        Self {
            out: Lists::positions(is_end.len(), &from),
            into: Lists::positions(is_end.len(), &to),
            origin: arcs.iter().map(|arc| arc.2).gather().into(),
            is_end: is_end.into(),
            from,
            to,
        }
    }

    /// The graph as it is, behind a source.
    pub fn plain(graph: &Graph) -> Self {
        let entries =
            graph.starts.iter().zip(0..).map(|(node, start)| (SOURCE, node.index() + 1, start));
        let steps = graph
            .arcs
            .iter()
            .zip(0..)
            .map(|(arc, at)| (arc.from.index() + 1, arc.to.index() + 1, at));
        let is_end = [false].into_iter().chain(graph.nodes.iter().map(|node| node.is_end));
        Self::new(is_end.gather(), &entries.chain(steps).gather())
    }

    pub fn nodes(&self) -> usize {
        self.is_end.len()
    }

    pub fn arcs(&self) -> usize {
        self.from.len()
    }

    pub fn path(&self, walk: &[usize]) -> Path {
        Path {
            start: StartId::new(self.origin[walk[0]]),
            arcs: walk[1..].iter().map(|a| ArcId::new(self.origin[*a])).gather(),
        }
    }

    /// The walk for as much of `path` as this net holds.
    pub fn walk(&self, path: &Path) -> Walk {
        let (mut walk, mut node) = (Vec::new(), SOURCE);
        for origin in
            [path.start.index()].into_iter().chain(path.arcs.iter().map(|arc| arc.index()))
        {
            let out = self.out.of(node);
            let Ok(at) = out.binary_search_by_key(&origin, |arc| self.origin[*arc]) else { break };
            walk.push(out[at]);
            node = self.to[out[at]];
        }
        walk
    }
}
