//! Proves from the tests alone that a system with at most K more states than the graph has nodes
//! behaves as the graph does, if it passes them.
//!
//! The *basis* is one prefix for each node, all apart. So the system has a state for each, and at
//! most K others. Say that a prefix `u` should reach the node of the basis prefix `b`, and that
//! for each word `w` of up to K steps, `uw` and `bw` are in the tests, are apart from the rest of
//! the basis, and are apart from what the beginnings of `w` reach at other nodes. If some word told
//! `u` from `b`, the shortest would have more than K steps, and each of its first K + 1 beginnings
//! would show one more state outside the basis. So none does, and `u` is joined to `b`. The proof
//! is whole once every start and every arc from the basis leads into the basis.

use std::collections::{BTreeSet, VecDeque};

use index_vec::{IndexVec, index_vec};

use super::observations::Observations;
use super::tree::{PrefixId, Tree};
use crate::graph::{ArcId, Graph, NodeId, Path};
use crate::model::StartId;

/// The first part of the proof that the tests do not establish.
pub(super) enum Unproved {
    Reached(NodeId),
    Apart(NodeId, NodeId),
    Start(StartId),
    Arc(ArcId),
}

pub(super) fn prove(
    observations: &Observations<'_>,
    extra_states: usize,
    paths: &[Path],
) -> Result<(), Unproved> {
    let graph = observations.graph;
    let mut tree = Tree::new(observations, paths);
    let basis = find_basis(graph, &mut tree)?;
    let mut is_basis = index_vec![false; tree.len()];
    for prefix in &basis {
        is_basis[*prefix] = true;
    }
    let ruled_out = index_vec![0; tree.len()];
    let mut proof = Proof { graph, tree, basis, is_basis, ruled_out, extra_states };
    let mut arcs: Vec<ArcId> = graph.arcs.indices().collect();
    let mut starts: Vec<StartId> = graph.starts.indices().collect();
    loop {
        let open = arcs.len() + starts.len();
        starts.retain(|start| !proof.place(proof.tree.root(*start)));
        arcs.retain(|arc| !proof.place(proof.target(*arc)));
        if arcs.len() + starts.len() == open {
            let unproved = starts.first().map(|start| Unproved::Start(*start));
            return unproved.or(arcs.first().map(|arc| Unproved::Arc(*arc))).map_or(Ok(()), Err);
        }
    }
}

/// For each node, the first prefix that reaches it in a breadth-first search of the tests.
fn find_basis(graph: &Graph, tree: &mut Tree<'_>) -> Result<IndexVec<NodeId, PrefixId>, Unproved> {
    let mut found: IndexVec<NodeId, Option<PrefixId>> = index_vec![None; graph.nodes.len()];
    let mut queue: VecDeque<PrefixId> =
        graph.starts.indices().filter_map(|start| tree.root(start)).collect();
    while let Some(prefix) = queue.pop_front() {
        let node = tree.node(prefix);
        if found[node].is_none() {
            found[node] = Some(prefix);
            queue.extend(graph.arcs_from(node).filter_map(|arc| tree.after(prefix, arc)));
        }
    }
    let mut basis: IndexVec<NodeId, PrefixId> = IndexVec::new();
    for (node, prefix) in found.into_iter_enumerated() {
        let prefix = prefix.ok_or(Unproved::Reached(node))?;
        if let Some(other) = basis.position(|other| !tree.are_apart(prefix, *other, |_| false)) {
            return Err(Unproved::Apart(other, node));
        }
        basis.push(prefix);
    }
    Ok(basis)
}

struct Proof<'a> {
    graph: &'a Graph,
    tree: Tree<'a>,
    basis: IndexVec<NodeId, PrefixId>,
    is_basis: IndexVec<PrefixId, bool>,
    /// For each set of prefixes, the nodes below this index are either its own node or ruled out.
    ruled_out: IndexVec<PrefixId, usize>,
    extra_states: usize,
}

impl Proof<'_> {
    fn target(&self, arc: ArcId) -> Option<PrefixId> {
        self.tree.after(self.basis[self.graph.arcs[arc].from], arc)
    }

    /// Joins `prefix` to the basis if the tests allow it, and then retries each arc that gained
    /// steps from the join.
    fn place(&mut self, prefix: Option<PrefixId>) -> bool {
        let mut gained = BTreeSet::new();
        let is_placed = self.join(prefix, &mut gained);
        while let Some(arc) = gained.pop_first() {
            self.join(self.target(arc), &mut gained);
        }
        is_placed
    }

    fn join(&mut self, prefix: Option<PrefixId>, gained: &mut BTreeSet<ArcId>) -> bool {
        let Some(prefix) = prefix else { return false };
        let basis_prefix = self.basis[self.tree.node(prefix)];
        let agrees = self.agree([prefix, basis_prefix], self.extra_states, &[]);
        if agrees {
            gained.extend(self.tree.join(prefix, basis_prefix, |set| self.is_basis[set]));
        }
        agrees
    }

    /// Checks the module's condition on the pair `uw` and `bw`, and on all words up to `steps`
    /// longer. `earlier` holds the sets that the word has passed.
    fn agree(&mut self, pair: [PrefixId; 2], steps: usize, earlier: &[PrefixId]) -> bool {
        if pair[0] == pair[1] {
            return true;
        }
        if !pair.iter().all(|set| self.is_identified(*set, earlier)) {
            return false;
        }
        if steps == 0 {
            return true;
        }
        let earlier = [earlier, &pair].concat();
        self.graph.arcs_from(self.tree.node(pair[0])).all(|arc| {
            match pair.map(|set| self.tree.after(set, arc)) {
                [Some(first), Some(second)] => self.agree([first, second], steps - 1, &earlier),
                _ => false,
            }
        })
    }

    /// Whether `set` is apart from the basis and from `earlier`, wherever the nodes differ.
    fn is_identified(&mut self, set: PrefixId, earlier: &[PrefixId]) -> bool {
        let Self { tree, basis, is_basis, ruled_out, .. } = self;
        let mut is_clear_of = |other: PrefixId| {
            tree.node(other) == tree.node(set) || tree.are_apart(set, other, |set| is_basis[set])
        };
        let unknown = &basis.raw[ruled_out[set]..];
        ruled_out[set] += unknown.iter().take_while(|other| is_clear_of(**other)).count();
        ruled_out[set] == basis.len() && earlier.iter().all(|other| is_clear_of(*other))
    }
}
