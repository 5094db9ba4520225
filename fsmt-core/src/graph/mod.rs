//! The flat graph that planners see: nested states, choices and variables are unfolded.

mod detour;
mod lower;
mod written;

use std::collections::HashMap;

use index_vec::{IndexVec, define_index_type};

use crate::model::{Marker, MarkerId, Model, StartId, StateId, TransitionId, Values, VariableId};
use crate::step::Configuration;

pub use crate::step::Status;
pub use detour::Detour;
pub use lower::lower;
pub use written::written_paths;

define_index_type! {
    /// One of [`Graph::nodes`].
    pub struct NodeId = usize;
}

define_index_type! {
    /// One of [`Graph::arcs`].
    pub struct ArcId = usize;
}

define_index_type! {
    /// One of [`Graph::actions`].
    pub struct ActionId = usize;
}

/// What can be reached from a model's starts. One transition may have many arcs.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// Each state that the system can be seen in, once for each set of values.
    pub nodes: IndexVec<NodeId, Node>,
    pub arcs: IndexVec<ArcId, Arc>,
    pub actions: IndexVec<ActionId, Action>,
    /// The node of each of the model's starts. Two starts may share one.
    pub starts: IndexVec<StartId, NodeId>,
    /// For each transition, how far unfolding got with it.
    pub statuses: IndexVec<TransitionId, Status>,
    /// The variables whose range kept a step from being taken.
    pub limiting: Vec<VariableId>,
}

/// A state with a value for each variable.
#[derive(Clone, Debug)]
pub struct Node {
    pub state: StateId,
    pub values: Values,
    /// Whether a test may end here.
    pub is_end: bool,
    /// The arcs that leave it, which are numbered one after another.
    out: std::ops::Range<usize>,
}

impl Node {
    pub fn configuration(&self) -> Configuration {
        Configuration { state: self.state, values: self.values.clone() }
    }
}

/// One possible step.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub action: ActionId,
}

/// A step in the model's terms, whichever node it is taken from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub event: String,
    /// The event's transition, then the branches of any choices. Empty for a refusal.
    pub transitions: Vec<TransitionId>,
    /// The state that refuses the event.
    pub refused_in: Option<StateId>,
}

impl Action {
    /// The output to expect: that of the last transition that has one.
    pub fn output<'m>(&self, model: &'m Model) -> Option<&'m str> {
        self.transitions.iter().rev().find_map(|t| model.transitions[*t].details.output.as_deref())
    }

    /// How the `Err` to expect begins: as the last transition that has an `error` says.
    pub fn error<'m>(&self, model: &'m Model) -> Option<&'m str> {
        let mut last_first = self.transitions.iter().rev().map(|t| &model.transitions[*t].details);
        last_first.find_map(|details| Some(details.error.as_ref()?.text.as_str()))
    }

    /// Whether the system must say no, by a refusal or an `error`. No test tells those two apart.
    pub fn is_rejected(&self, model: &Model) -> bool {
        self.refused_in.is_some() || self.error(model).is_some()
    }

    /// How often random walks choose it: the product of its transitions' weights.
    pub fn weight(&self, model: &Model) -> u32 {
        let weights = self.transitions.iter().filter_map(|t| model.transitions[*t].details.weight);
        weights.fold(1, u32::saturating_mul)
    }

    /// Whether it takes any of these transitions.
    pub fn takes_any(&self, transitions: &[TransitionId]) -> bool {
        self.transitions.iter().any(|transition| transitions.contains(transition))
    }
}

/// A walk through the graph.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path {
    pub start: StartId,
    pub arcs: Vec<ArcId>,
}

impl Graph {
    /// The arcs that leave a node.
    pub fn arcs_from(&self, node: NodeId) -> impl ExactSizeIterator<Item = ArcId> + Clone + use<> {
        self.nodes[node].out.clone().map(ArcId::new)
    }

    pub fn action(&self, arc: ArcId) -> &Action {
        &self.actions[self.arcs[arc].action]
    }

    /// The same nodes with only some of the arcs, which are numbered anew.
    pub fn with_arcs(&self, is_kept: impl Fn(ArcId) -> bool) -> Self {
        let mut graph = Self { arcs: IndexVec::new(), ..self.clone() };
        for (id, node) in graph.nodes.iter_mut_enumerated() {
            let first = graph.arcs.len();
            graph.arcs.extend(self.arcs_from(id).filter(|arc| is_kept(*arc)).map(|a| self.arcs[a]));
            node.out = first..graph.arcs.len();
        }
        graph
    }

    /// The name of a node's state.
    pub fn state_name<'m>(&self, model: &'m Model, node: NodeId) -> &'m str {
        &model.states[self.nodes[node].state].name
    }

    /// For each arc, a name that no other arc from its node has: `event -> state`, with `#2`
    /// and so on for repeats. Checked-in suites are written in these.
    pub fn keys(&self, model: &Model) -> IndexVec<ArcId, String> {
        let mut keys = IndexVec::with_capacity(self.arcs.len());
        for node in self.nodes.indices() {
            let mut uses: HashMap<String, usize> = HashMap::new();
            for arc in self.arcs_from(node) {
                let to = self.state_name(model, self.arcs[arc].to);
                let mut key = format!("{} -> {to}", self.action(arc).event);
                // Again and again, since a state may itself be called `x #2`.
                while let count @ 2.. =
                    *uses.entry(key.clone()).and_modify(|n| *n += 1).or_insert(1)
                {
                    key = format!("{key} #{count}");
                }
                keys.push(key);
            }
        }
        keys
    }

    /// The markers that a path activates, in the model's order.
    pub fn activated(&self, model: &Model, path: &Path) -> Vec<MarkerId> {
        let first =
            |set: &[TransitionId]| path.arcs.iter().position(|a| self.action(*a).takes_any(set));
        let last =
            |set: &[TransitionId]| path.arcs.iter().rposition(|a| self.action(*a).takes_any(set));
        let is_active = |marker: &Marker| {
            last(&marker.fired_by).is_some_and(|fired| {
                marker.armed_by.is_empty() || first(&marker.armed_by).is_some_and(|at| at < fired)
            })
        };
        model.markers.indices().filter(|marker| is_active(&model.markers[*marker])).collect()
    }
}
