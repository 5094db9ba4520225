//! The flat graph that planners see: nesting, regions, history, choices and data are unfolded.

pub mod advice;
mod arguments;
mod choices;
mod detour;
mod lower;
mod oversize;
mod probe;
mod refusals;
mod written;

use std::collections::HashMap;

use index_vec::{IndexVec, define_index_type};

use crate::model::{
    EventId, Marker, MarkerId, Model, StartId, StateId, TransitionId, Trigger, VariableId,
};
use crate::step::Configuration;

pub use crate::step::Status;
pub use arguments::{Argument, Unsent};
pub use detour::Detour;
pub use lower::lower;
pub use refusals::{Narrowed, Refusals};
pub use written::{Follower, written_paths};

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

define_index_type! {
    /// One of [`Graph::views`].
    pub struct ViewId = usize;
}

define_index_type! {
    /// One of [`Graph::texts`].
    pub struct TextId = u32;
}

/// What can be reached from a model's starts. One transition may have many arcs.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    /// One node for each reachable configuration.
    pub nodes: IndexVec<NodeId, Node>,
    pub arcs: IndexVec<ArcId, Arc>,
    pub actions: IndexVec<ActionId, Action>,
    /// A *view* is a set of active leaves, which is all that the `state` or `states` handler can
    /// see of a node. This holds the name of each view.
    pub views: IndexVec<ViewId, String>,
    /// The distinct outputs that `returns` expressions computed.
    pub texts: IndexVec<TextId, String>,
    /// The node of each of the model's starts. Two starts may share one.
    pub starts: IndexVec<StartId, NodeId>,
    /// For each transition, how close lowering came to taking it.
    pub statuses: IndexVec<TransitionId, Status>,
    /// The variables whose range kept a step from being taken.
    pub limiting: Vec<VariableId>,
    /// The transitions that `fall_through = true` would take where nothing is taken now.
    pub hidden: Vec<TransitionId>,
    pub refusals: Refusals,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub configuration: Configuration,
    pub view: ViewId,
    /// Whether a test may end here.
    pub is_end: bool,
    /// The ids of the outgoing arcs, which are consecutive.
    out: std::ops::Range<usize>,
}

impl Node {
    /// The active leaves.
    pub fn states(&self) -> &[StateId] {
        &self.configuration.states
    }

    /// The active leaves with their parents, in document order.
    pub fn active(&self, model: &Model) -> Vec<StateId> {
        let mut active: Vec<StateId> =
            self.states().iter().flat_map(|leaf| model.lineage(*leaf)).collect();
        active.sort_unstable_by_key(|state| model.states[*state].span.start);
        active.dedup();
        active
    }
}

/// One possible step.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub from: NodeId,
    pub to: NodeId,
    pub action: ActionId,
    /// The step's output, if a `returns` expression computes it.
    pub returned: Option<TextId>,
}

/// What a step does in the model's terms. Arcs from different nodes can share an action.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Action {
    pub event: EventId,
    pub args: Vec<i64>,
    /// The event's transitions, then those that follow within the step. Empty for a refusal.
    pub transitions: Vec<TransitionId>,
    /// The state that refuses the event.
    pub refused_in: Option<StateId>,
}

impl Action {
    /// The event as the model spells it.
    pub fn name<'m>(&self, model: &'m Model) -> &'m str {
        &model.events[self.event].name
    }

    /// The event with its arguments, such as `put(key = 1)`.
    pub fn label(&self, model: &Model) -> String {
        model.events[self.event].show(&self.args)
    }

    /// What a test sends.
    pub fn stimulus(&self) -> (EventId, &[i64]) {
        (self.event, &self.args)
    }

    /// The branches that the step takes at choices.
    pub fn branches(&self, model: &Model) -> impl Iterator<Item = TransitionId> {
        self.transitions
            .iter()
            .copied()
            .filter(|id| model.transitions[*id].trigger == Trigger::Branch)
    }

    /// Whether an output may be expected.
    pub fn speaks(&self, model: &Model) -> bool {
        model.joins_outputs || self.transitions.iter().any(|id| model.transitions[*id].speaks())
    }

    /// The prefix of the expected `Err`, from the last transition that has an `error`.
    pub fn error<'m>(&self, model: &'m Model) -> Option<&'m str> {
        let mut last_first = self.transitions.iter().rev().map(|t| &model.transitions[*t].details);
        last_first.find_map(|details| Some(details.error.as_ref()?.text.as_str()))
    }

    /// Whether the system must reject the event, by a refusal or an `error`. A test cannot tell the
    /// two apart.
    pub fn is_rejected(&self, model: &Model) -> bool {
        self.refused_in.is_some() || self.error(model).is_some()
    }

    /// The action's relative chance in a walk: the product of its transitions' weights.
    pub fn weight(&self, model: &Model) -> u32 {
        let weights = self.transitions.iter().filter_map(|t| model.transitions[*t].details.weight);
        weights.fold(1, u32::saturating_mul)
    }

    /// Whether the step takes any of these transitions.
    pub fn takes_any(&self, transitions: &[TransitionId]) -> bool {
        self.transitions.iter().any(|transition| transitions.contains(transition))
    }
}

/// A start and the steps that follow it.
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

    /// The output to expect: that of the last transition that has one.
    pub fn output<'a>(&'a self, model: &'a Model, arc: ArcId) -> Option<&'a str> {
        let returned = self.arcs[arc].returned.map(|text| self.texts[text].as_str());
        returned.or_else(|| model.fixed_output(&self.action(arc).transitions))
    }

    /// The name of a node's state, or those of its states with commas between them.
    pub fn state_name(&self, node: NodeId) -> &str {
        &self.views[self.nodes[node].view]
    }

    /// For each action, the first action that is equal to it apart from its arguments.
    pub fn as_written(&self) -> IndexVec<ActionId, ActionId> {
        let mut firsts = HashMap::new();
        let first = |(id, action): (ActionId, &'_ Action)| {
            *firsts
                .entry((action.event, action.transitions.clone(), action.refused_in))
                .or_insert(id)
        };
        self.actions.iter_enumerated().map(first).collect()
    }

    /// The name of an arc's target. With several regions, only the states that change are named.
    fn destination(&self, model: &Model, Arc { from, to, .. }: Arc) -> String {
        let before = self.nodes[from].states();
        let after = self.nodes[to].states();
        if after.len() == 1 || before == after {
            return self.state_name(to).to_owned();
        }
        model.show_states(
            &after.iter().copied().filter(|one| !before.contains(one)).collect::<Vec<_>>(),
        )
    }

    /// For each arc, a key that is unique among the arcs of its node: `event -> state`, with `#2`
    /// and so on for repeats. Checked-in suites name their steps by these keys.
    pub fn keys(&self, model: &Model) -> IndexVec<ArcId, String> {
        let mut keys = IndexVec::with_capacity(self.arcs.len());
        for node in self.nodes.indices() {
            let mut uses: HashMap<String, usize> = HashMap::new();
            for arc in self.arcs_from(node) {
                let to = self.destination(model, self.arcs[arc]);
                let mut key = format!("{} -> {to}", self.action(arc).label(model));
                // One suffix may not be enough, since a state may itself be called `x #2`.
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
        let is_activated =
            |id: &MarkerId| self.activating_steps(&model.markers[*id], path).next().is_some();
        model.markers.indices().filter(is_activated).collect()
    }

    /// The positions in `path` of the steps that activate `marker`.
    pub fn activating_steps(&self, marker: &Marker, path: &Path) -> impl Iterator<Item = usize> {
        let mut is_armed = false;
        (0..path.arcs.len()).filter(move |position| {
            let taken = &self.action(path.arcs[*position]).transitions;
            let is_activated = marker.is_activated_by(taken, is_armed);
            is_armed = is_armed || marker.is_armed_by(taken);
            is_activated
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pair_marker_is_activated_only_after_the_step_that_arms_it() {
        let text = "initial = 'a'
            transitions = [{ from = 'a', event = 'x', to = 'a' }, { from = 'a', event = 'y', to = 'a' }]
            defects = [
                { name = 'single', single = 'y' },
                { name = 'pair', pair = ['x', 'y'] },
                { name = 'twice', pair = ['x', 'x'] },
            ]";
        let model = crate::read::bytes("m.toml", text.as_bytes()).unwrap();
        let graph = lower(&model).unwrap();
        let [x, y] = [0, 1].map(ArcId::new);
        let path = Path { start: StartId::new(0), arcs: vec![y, x, y, y] };
        let steps = |marker: &Marker| graph.activating_steps(marker, &path).collect::<Vec<_>>();
        let all: Vec<Vec<usize>> = model.markers.iter().map(steps).collect();
        assert_eq!(all, [vec![0, 2, 3], vec![2, 3], vec![]]);
        assert_eq!(graph.activated(&model, &path), [0, 1].map(MarkerId::new));
    }
}
