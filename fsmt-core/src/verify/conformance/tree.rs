//! The tests' prefixes, in sets that any system which passes cannot tell apart.
//!
//! Two sets are *apart* if the same events follow both in the tests and show a difference. Then
//! they are different states of that system (Vaandrager and others, on apartness).

use std::collections::VecDeque;

use index_vec::{IndexVec, define_index_type, index_vec};

use super::observations::Observations;
use crate::graph::{ArcId, NodeId, Path};
use crate::model::StartId;

define_index_type! {
    pub(super) struct PrefixId = usize;
}

#[derive(Clone, Copy)]
struct Edge {
    event: usize,
    arc: ArcId,
    to: PrefixId,
}

/// One prefix, which also stands for those that were joined to it.
struct Prefix {
    node: NodeId,
    /// Sorted by event.
    edges: Vec<Edge>,
    joined_to: Option<PrefixId>,
}

pub(super) struct Tree<'a> {
    observations: &'a Observations<'a>,
    prefixes: IndexVec<PrefixId, Prefix>,
    /// Two starts are two calls of `start`, even where they share a node.
    roots: IndexVec<StartId, Option<PrefixId>>,
    queue: VecDeque<(PrefixId, PrefixId)>,
}

impl<'a> Tree<'a> {
    pub fn new(observations: &'a Observations<'a>, paths: &[Path]) -> Self {
        let graph = observations.graph;
        let mut prefixes: IndexVec<PrefixId, Prefix> = IndexVec::new();
        let mut roots = index_vec![None; graph.starts.len()];
        let prefix = |node| Prefix { node, edges: Vec::new(), joined_to: None };
        for path in paths {
            let mut here = *roots[path.start]
                .get_or_insert_with(|| prefixes.push(prefix(graph.starts[path.start])));
            for &arc in &path.arcs {
                let event = observations.labels[arc].event;
                here = match prefixes[here].edges.binary_search_by_key(&event, |edge| edge.event) {
                    Ok(at) => prefixes[here].edges[at].to,
                    Err(at) => {
                        let to = prefixes.push(prefix(graph.arcs[arc].to));
                        prefixes[here].edges.insert(at, Edge { event, arc, to });
                        to
                    }
                };
            }
        }
        Self { observations, prefixes, roots, queue: VecDeque::new() }
    }

    pub fn len(&self) -> usize {
        self.prefixes.len()
    }

    pub fn node(&self, prefix: PrefixId) -> NodeId {
        self.prefixes[prefix].node
    }

    fn representative(&self, mut prefix: PrefixId) -> PrefixId {
        while let Some(other) = self.prefixes[prefix].joined_to {
            prefix = other;
        }
        prefix
    }

    pub fn root(&self, start: StartId) -> Option<PrefixId> {
        self.roots[start].map(|root| self.representative(root))
    }

    pub fn after(&self, prefix: PrefixId, arc: ArcId) -> Option<PrefixId> {
        self.edge(prefix, self.observations.labels[arc].event)
            .map(|edge| self.representative(edge.to))
    }

    fn edge(&self, prefix: PrefixId, event: usize) -> Option<Edge> {
        let edges = &self.prefixes[prefix].edges;
        edges.binary_search_by_key(&event, |edge| edge.event).ok().map(|at| edges[at])
    }

    /// True if the tests show that two sets are different states. `is_basis` must accept only sets
    /// that are apart from each other. Every cycle of sets must lie among those, or the search
    /// would not end.
    pub fn are_apart(
        &mut self,
        first: PrefixId,
        second: PrefixId,
        is_basis: impl Fn(PrefixId) -> bool,
    ) -> bool {
        self.queue.clear();
        self.queue.push_back((first, second));
        while let Some((first, second)) = self.queue.pop_front() {
            let own = self.node(first);
            let other = self.node(second);
            if own == other {
                continue;
            }
            if self.observations.nodes_differ(own, other) || is_basis(first) && is_basis(second) {
                return true;
            }
            for edge in &self.prefixes[first].edges {
                if let Some(other) = self.edge(second, edge.event) {
                    if self.observations.arcs_differ(edge.arc, other.arc) {
                        return true;
                    }
                    self.queue
                        .push_back((self.representative(edge.to), self.representative(other.to)));
                }
            }
        }
        false
    }

    /// Joins `gone` to `kept`, and also joins the prefixes that follow both by the same events.
    /// Returns the arcs out of basis sets that gained steps from the join.
    pub fn join(
        &mut self,
        gone: PrefixId,
        kept: PrefixId,
        is_basis: impl Fn(PrefixId) -> bool,
    ) -> Vec<ArcId> {
        let mut pairs = vec![(gone, kept)];
        let mut gained = Vec::new();
        while let Some((gone, kept)) = pairs.pop() {
            let gone = self.representative(gone);
            let kept = self.representative(kept);
            if gone == kept {
                continue;
            }
            let (gone, kept) = if is_basis(gone) { (kept, gone) } else { (gone, kept) };
            self.prefixes[gone].joined_to = Some(kept);
            for edge in std::mem::take(&mut self.prefixes[gone].edges) {
                let edges = &mut self.prefixes[kept].edges;
                match edges.binary_search_by_key(&edge.event, |known| known.event) {
                    Ok(at) => pairs.push((edge.to, edges[at].to)),
                    Err(at) => edges.insert(at, edge),
                }
                if is_basis(kept) {
                    gained.push(edge.arc);
                }
            }
        }
        gained
    }
}
