//! What a test sees of each node and arc, and which nodes it can tell apart.

use std::collections::{BTreeMap, HashMap, VecDeque};

use index_vec::IndexVec;

use crate::graph::{ArcId, Graph, NodeId};
use crate::model::Model;
use crate::options::Sees;

/// An arc's event and output, each as a number that stands for its text.
#[derive(Clone, Copy)]
pub(super) struct Label {
    pub event: usize,
    output: Option<usize>,
    is_refusal: bool,
}

pub(super) struct Observations<'g> {
    pub graph: &'g Graph,
    pub labels: IndexVec<ArcId, Label>,
    sees: Sees,
}

impl<'g> Observations<'g> {
    /// Returns `None` if some node has two arcs for one event.
    pub fn new(model: &Model, graph: &'g Graph, sees: Sees) -> Option<Self> {
        let mut numbers: HashMap<&str, usize> = HashMap::new();
        let mut number = |text| {
            let fresh = numbers.len();
            *numbers.entry(text).or_insert(fresh)
        };
        let mut events = HashMap::new();
        let label = |arc| {
            let action = graph.action(arc);
            let fresh = events.len();
            let event = *events.entry(action.stimulus()).or_insert(fresh);
            let output = graph.output(model, arc).map(&mut number);
            let is_refusal = action.is_rejected(model);
            Label { event, output: output.filter(|_| !is_refusal), is_refusal }
        };
        let observations = Self { graph, labels: graph.arcs.indices().map(label).collect(), sees };
        let is_plain = |node| observations.by_event(node).len() == graph.arcs_from(node).len();
        graph.nodes.indices().all(is_plain).then_some(observations)
    }

    fn by_event(&self, node: NodeId) -> BTreeMap<usize, ArcId> {
        self.graph.arcs_from(node).map(|arc| (self.labels[arc].event, arc)).collect()
    }

    /// Whether a test tells two nodes apart without a step.
    pub fn nodes_differ(&self, first: NodeId, second: NodeId) -> bool {
        self.sees == Sees::State && self.graph.nodes[first].view != self.graph.nodes[second].view
    }

    /// True if no single answer passes for both arcs. An arc without an output accepts any output.
    pub fn arcs_differ(&self, first: ArcId, second: ArcId) -> bool {
        let first = self.labels[first];
        let second = self.labels[second];
        first.is_refusal != second.is_refusal
            || first.output.zip(second.output).is_some_and(|(first, second)| first != second)
    }

    /// For each two nodes, the fewest steps that both list and that tell them apart.
    pub fn separations(&self) -> IndexVec<NodeId, IndexVec<NodeId, Option<usize>>> {
        let graph = self.graph;
        let rows: IndexVec<NodeId, _> = graph.nodes.indices().map(|n| self.by_event(n)).collect();
        let mut sources: IndexVec<NodeId, BTreeMap<usize, Vec<NodeId>>> =
            graph.nodes.iter().map(|_| BTreeMap::new()).collect();
        for (arc, label) in graph.arcs.iter().zip(&self.labels) {
            sources[arc.to].entry(label.event).or_default().push(arc.from);
        }
        let mut queue = VecDeque::new();
        let mut at_once = |first: NodeId, second: NodeId| {
            let differs = |(event, arc): (&usize, &ArcId)| {
                rows[second].get(event).is_some_and(|other| self.arcs_differ(*arc, *other))
            };
            if self.nodes_differ(first, second) {
                queue.push_front((first, second, 0));
                return Some(0);
            }
            let steps = rows[first].iter().any(differs).then_some(1)?;
            queue.push_back((first, second, steps));
            Some(steps)
        };
        let row = |first| graph.nodes.indices().map(|second| at_once(first, second)).collect();
        let mut table: IndexVec<NodeId, IndexVec<NodeId, _>> =
            graph.nodes.indices().map(row).collect();
        while let Some((first, second, steps)) = queue.pop_front() {
            for (event, befores) in &sources[first] {
                for &other in sources[second].get(event).into_iter().flatten() {
                    for &before in befores {
                        if table[before][other].is_none() {
                            table[before][other] = Some(steps + 1);
                            queue.push_back((before, other, steps + 1));
                        }
                    }
                }
            }
        }
        table
    }
}
