//! The graph of all that a path can do without meeting a known defect. Planners run on this graph,
//! so they need to know nothing of defects.
//!
//! An arc that meets a known defect is left out. Whether an arc meets a PAIR marker depends on the
//! earlier steps, so a node is copied for each set of markers that can be armed there.
//!
//! For example, let the PAIR (`lock`, `open`) be known to fail. Each node that can follow `lock`
//! gets an armed copy, which `lock` leads to. The armed copies have no `open` arc.

use std::collections::{BTreeSet, HashMap};

use index_vec::IndexVec;

use super::{Action, Arc, ArcId, Graph, Node, NodeId, Path};
use crate::diagnostic::Diagnostic;
use crate::model::{Defect, MarkerId, Model};

/// The most nodes and arcs that the armed copies may add.
const MOST_ADDED: usize = 1_000_000;

/// A graph that avoids some defects, with its mapping to the whole graph.
pub struct Detour {
    /// This graph shares the whole graph's start and action ids, but not its node and arc ids.
    pub graph: Graph,
    /// For each arc, the arc of the whole graph that it copies.
    pub originals: IndexVec<ArcId, ArcId>,
    /// The arcs that were left out, those nearest to a start first.
    removed_arcs: Vec<RemovedArc>,
    /// For each node, the arc by which it is first reached. The starts have none.
    entries: IndexVec<NodeId, Option<ArcId>>,
}

struct RemovedArc {
    /// A node of the detour.
    from: NodeId,
    /// An arc of the whole graph.
    arc: ArcId,
    defects: Vec<Defect>,
}

/// A node of the whole graph, with the known PAIR markers that are armed there.
#[derive(Clone, PartialEq, Eq, Hash)]
struct ArmedNode {
    node: NodeId,
    armed: BTreeSet<MarkerId>,
}

struct Builder<'g> {
    whole: &'g Graph,
    detour: Detour,
    armed_nodes: IndexVec<NodeId, ArmedNode>,
    ids: HashMap<ArmedNode, NodeId>,
}

impl Builder<'_> {
    fn node(&mut self, armed_node: ArmedNode, entry: Option<ArcId>) -> NodeId {
        *self.ids.entry(armed_node).or_insert_with_key(|armed_node| {
            self.armed_nodes.push(armed_node.clone());
            self.detour.entries.push(entry);
            let node = Node { out: 0..0, ..self.whole.nodes[armed_node.node].clone() };
            self.detour.graph.nodes.push(node)
        })
    }

    fn add_arcs_from(&mut self, from: NodeId, model: &Model, avoided: &[Defect]) {
        let whole = self.whole;
        let here = self.armed_nodes[from].clone();
        let first = self.detour.graph.arcs.len();
        for arc in whole.arcs_from(here.node) {
            let action = whole.action(arc);
            let is_met = |defect: &Defect| meets(model, action, &here.armed, *defect);
            let defects: Vec<Defect> = avoided.iter().copied().filter(is_met).collect();
            if !defects.is_empty() {
                self.detour.removed_arcs.push(RemovedArc { from, arc, defects });
                continue;
            }
            let mut armed = here.armed.clone();
            armed.extend(avoided.iter().filter_map(|defect| match *defect {
                Defect::Marker(id) if model.markers[id].is_armed_by(&action.transitions) => {
                    Some(id)
                }
                _ => None,
            }));
            let id = self.detour.originals.push(arc);
            let to = self.node(ArmedNode { node: whole.arcs[arc].to, armed }, Some(id));
            self.detour.graph.arcs.push(Arc { from, to, ..whole.arcs[arc] });
        }
        self.detour.graph.nodes[from].out = first..self.detour.graph.arcs.len();
    }
}

fn meets(model: &Model, action: &Action, armed: &BTreeSet<MarkerId>, defect: Defect) -> bool {
    match defect {
        Defect::Transition(id) => action.transitions.contains(&id),
        Defect::Marker(id) => {
            model.markers[id].is_activated_by(&action.transitions, armed.contains(&id))
        }
    }
}

impl Detour {
    /// Unfolds `whole` again, breadth first, around the `avoided` defects.
    pub fn new(model: &Model, whole: &Graph, avoided: &[Defect]) -> Result<Self, Diagnostic> {
        let graph = Graph {
            nodes: IndexVec::new(),
            arcs: IndexVec::new(),
            starts: IndexVec::new(),
            ..whole.clone()
        };
        let detour = Self {
            graph,
            originals: IndexVec::new(),
            removed_arcs: Vec::new(),
            entries: IndexVec::new(),
        };
        let mut builder =
            Builder { whole, detour, armed_nodes: IndexVec::new(), ids: HashMap::new() };
        for &node in &whole.starts {
            let start = builder.node(ArmedNode { node, armed: BTreeSet::new() }, None);
            builder.detour.graph.starts.push(start);
        }
        let size = |graph: &Graph| graph.nodes.len() + graph.arcs.len();
        let mut next = NodeId::new(0);
        while next.index() < builder.armed_nodes.len() {
            builder.add_arcs_from(next, model, avoided);
            next += 1;
            if let Some(last) = avoided.last()
                && size(&builder.detour.graph) > size(whole) + MOST_ADDED
            {
                return Err(Diagnostic::error("there are too many known PAIR markers to avoid")
                    .at(&last.reason(model).place)
                    .help("each doubles the model; put `known` on their second transitions"));
            }
        }
        Ok(builder.detour)
    }

    /// Translates a path of the whole graph to the detour. It stops before the first step that
    /// meets a defect.
    pub fn follow(&self, path: &Path) -> Path {
        let mut followed = Path { start: path.start, arcs: Vec::new() };
        for wanted in &path.arcs {
            let mut arcs = self.graph.arcs_from(self.last_node(&followed));
            let Some(arc) = arcs.find(|arc| self.originals[*arc] == *wanted) else { break };
            followed.arcs.push(arc);
        }
        followed
    }

    /// Translates a path of the detour to the whole graph.
    pub fn original(&self, path: &Path) -> Path {
        Path { start: path.start, arcs: path.arcs.iter().map(|arc| self.originals[*arc]).collect() }
    }

    fn last_node(&self, path: &Path) -> NodeId {
        path.arcs.last().map_or(self.graph.starts[path.start], |arc| self.graph.arcs[*arc].to)
    }

    /// Cuts a path of the whole graph after its first step that meets any defect. Returns `None`
    /// unless that step meets `defect`.
    pub fn up_to(&self, defect: Defect, path: &Path) -> Option<Path> {
        let before = self.follow(path);
        let from = self.last_node(&before);
        let arc = *path.arcs.get(before.arcs.len())?;
        let removed = self.removed_arcs.iter().find(|one| one.from == from && one.arc == arc)?;
        let arcs = path.arcs[..=before.arcs.len()].to_vec();
        removed.defects.contains(&defect).then_some(Path { start: path.start, arcs })
    }

    /// A shortest path of the whole graph whose last step, and no other, meets `defect`. A last
    /// step that meets no second defect is preferred, since the second could fail in place of the
    /// first.
    pub fn way_to(&self, defect: Defect) -> Option<Path> {
        let removed_arcs =
            self.removed_arcs.iter().filter(|removed| removed.defects.contains(&defect));
        let removed = removed_arcs.min_by_key(|removed| removed.defects.len())?;
        let mut node = removed.from;
        let mut arcs = vec![removed.arc];
        while let Some(arc) = self.entries[node] {
            arcs.push(self.originals[arc]);
            node = self.graph.arcs[arc].from;
        }
        arcs.reverse();
        Some(Path { start: self.graph.starts.position(|start| *start == node)?, arcs })
    }
}
