//! The length tables in the graph's own terms, for planners that grow a path step by step.

use super::ids;
use super::lengths::{FAR, Lengths};
use super::rooted::RootedGraph;
use crate::graph::{Graph, NodeId, Path};

/// The shortest ways to begin and to end a path of `min` steps or more.
pub(super) struct PathLengths {
    rooted: RootedGraph,
    lengths: Lengths,
}

/// The rooted graph's id for `node`. Its source is node 0, so all other ids are one higher.
fn rooted(node: NodeId) -> ids::NodeId {
    ids::NodeId::from_raw_unchecked(node.raw() + 1)
}

impl PathLengths {
    pub fn new(graph: &Graph, min: usize) -> Self {
        let rooted = RootedGraph::of(graph);
        Self { lengths: Lengths::new(&rooted, min + 1), rooted }
    }

    pub fn min(&self) -> usize {
        self.lengths.min - 1
    }

    /// The length of the shortest finished path that is at `node` after `steps`, or `None` if no
    /// end can be reached.
    pub fn finished_length(&self, steps: usize, node: NodeId) -> Option<usize> {
        let arcs = self.lengths.finished(steps + 1, rooted(node));
        (arcs < FAR).then(|| arcs - 1)
    }

    /// The steps of the shortest way from a start to `node` that has `floor` or more.
    pub fn head_steps(&self, floor: usize, node: NodeId) -> Option<usize> {
        let arcs = self.lengths.head(floor + 1, rooted(node));
        (arcs < FAR).then(|| arcs - 1)
    }

    /// The way of [`Self::head_steps`], which must exist.
    pub fn head(&self, floor: usize, node: NodeId) -> Path {
        self.rooted.plain_path(&self.lengths.head_path(&self.rooted, floor + 1, rooted(node)))
    }

    /// Extends `path` by the shortest way to reach `min` and an end. Such a way must exist.
    pub fn finished(&self, path: &Path) -> Path {
        let mut rooted = self.rooted.rooted_path(path);
        self.lengths.finish(&self.rooted, &mut rooted);
        self.rooted.plain_path(&rooted)
    }
}
