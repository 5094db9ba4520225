//! Reduces N-switch coverage (Chow, "Testing software design modeled by finite-state machines",
//! 1978) to passing labels.
//!
//! An N-switch is a run of `N + 1` actions. The graph is unfolded so that each node remembers the
//! last `N` actions, as in a de Bruijn graph. Each run is then completed by single arcs, which get
//! its label. Every arc keeps the origin and the labels of the arc that it copies, so the new graph
//! has the same paths as the old.
//!
//! For example, with N = 1, a node that is entered by `a` or `b` and left by `c` becomes two nodes.
//! The copy of `c` out of the first carries the label `a c`, and the copy out of the second carries
//! `b c`.

use std::collections::HashMap;

use index_vec::{IndexVec, index_vec};

use super::ids::{ArcId, LabelId, NodeId};
use super::labels::Labelled;
use super::lengths::Lengths;
use super::lists::Lists;
use super::rooted::{Arc, Origin, RootedGraph, SOURCE};
use crate::graph::{ActionId, Graph};

const MOST_ARCS: usize = 2_000_000;

/// A node of the old graph, with the latest actions before it.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Context {
    node: NodeId,
    history: Vec<ActionId>,
}

#[derive(Clone)]
struct Node {
    context: Context,
    /// The fewest arcs from the source.
    depth: usize,
}

pub(super) struct Switches<'a> {
    pub graph: &'a Graph,
    /// An action that is not selected is in no run.
    pub is_selected: IndexVec<ActionId, bool>,
    /// Maps each action to one that stands for the same transitions with any arguments, since runs
    /// ignore arguments.
    pub as_written: IndexVec<ActionId, ActionId>,
    pub n: usize,
    /// The most arcs in a path.
    pub max: usize,
    pub most_runs: usize,
}

impl Switches<'_> {
    /// The unfolded graph with a goal for each run, unless it is too large.
    pub fn unfold(&self, plain: Labelled) -> Option<Labelled> {
        let Labelled { graph: old, labels, mut is_goal } = plain;
        let lengths = Lengths::new(&old, 0);
        let source = Node { context: Context { node: SOURCE, history: Vec::new() }, depth: 0 };
        let mut nodes: IndexVec<NodeId, Node> = index_vec![source];
        let mut node_ids: HashMap<Context, NodeId> = HashMap::new();
        let mut runs: HashMap<Vec<ActionId>, LabelId> = HashMap::new();
        let mut arcs: IndexVec<ArcId, Arc> = IndexVec::new();
        let mut carried = Vec::new();
        let mut from = SOURCE;
        while let Some(Node { context, depth }) = nodes.get(from).cloned() {
            for &copied in &old.outgoing[context.node] {
                let arc = arcs.next_idx();
                let Arc { to: node, origin, .. } = old[copied];
                carried.extend(labels[copied].iter().map(|&label| (arc, label)));
                // An arc that ends out of range gets no history: only written paths pass it.
                let is_in_range = depth + 1 + lengths.tail(0, node) <= self.max;
                let mut history =
                    if is_in_range { self.extended(&context.history, origin) } else { Vec::new() };
                if history.len() > self.n {
                    let run = runs.entry(history.clone()).or_insert_with(|| is_goal.push(true));
                    carried.push((arc, *run));
                    history.remove(0);
                }
                let to = *node_ids.entry(Context { node, history }).or_insert_with_key(|context| {
                    nodes.push(Node { context: context.clone(), depth: depth + 1 })
                });
                arcs.push(Arc { from, to, origin });
            }
            if runs.len().max(nodes.len() / 2) > self.most_runs || arcs.len() > MOST_ARCS {
                return None;
            }
            from += 1;
        }
        let is_end = nodes.iter().map(|node| old.is_end[node.context.node]).collect();
        let labels = Lists::group(arcs.len(), carried);
        Some(Labelled { graph: RootedGraph::new(is_end, arcs), labels, is_goal })
    }

    fn extended(&self, history: &[ActionId], origin: Origin) -> Vec<ActionId> {
        let Origin::Step(step) = origin else { return Vec::new() };
        let action = self.as_written[self.graph.arcs[step].action];
        if self.is_selected[action] { [history, &[action]].concat() } else { Vec::new() }
    }
}
