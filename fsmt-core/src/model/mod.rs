//! The machine as the user wrote it, checked, with source positions.

mod choices;
pub mod draft;
mod ends;
mod events;
pub mod expr;
mod ids;
mod known;
pub mod lookalikes;
pub mod nesting;
mod placeholders;
pub mod references;
mod resolve;
mod state;
mod variable;
mod wildcard;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use index_vec::{IndexVec, index_vec};

use crate::diagnostic::Diagnostics;
use crate::source::{Place, Source, Word};
use crate::text::{quoted, toml_key};
use expr::{Assignment, Expr};

pub use choices::LONGEST_WITHIN;
pub use ends::{End, Ends};
pub use events::{Chooser, Event};
pub use ids::{EventId, MarkerId, StartId, StateId, TransitionId, VariableId};
pub use known::Defect;
pub use resolve::resolve;
pub use state::{Actions, Depth, Kind, Passage, State};
pub use variable::{MOST_VARIABLES, Type, Values, Variable, Variables, name_value, show_all};

#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    /// The files that the model was read from. The file that the user named comes first.
    pub sources: Vec<Arc<Source>>,
    /// All states, including parents, choices and history states.
    pub states: IndexVec<StateId, State>,
    /// The transitions, one for each entry of a `from` list.
    pub transitions: IndexVec<TransitionId, Transition>,
    /// The events that some transition takes, in the order written.
    pub events: IndexVec<EventId, Event>,
    pub variables: Variables,
    /// Where tests may start, `initial` first.
    pub starts: IndexVec<StartId, Start>,
    pub finals: Vec<StateId>,
    /// The other states where tests may end.
    pub test_ends: Vec<End>,
    pub markers: IndexVec<MarkerId, Marker>,
    /// The paths written in the model.
    pub paths: Vec<WrittenPath>,
    /// Whether an event with no transition in a state is tested there.
    pub refuses_unlisted: bool,
    /// Whether the model is a statechart: it has regions, history, raised events or eventless
    /// transitions.
    pub is_chart: bool,
    /// The key `fall_through`: whether a parent's transition applies where the child's guard fails.
    pub fall_through: Option<bool>,
    /// The key `first_wins`: whether only the first of a state's enabled transitions is taken.
    pub first_wins: Option<bool>,
    /// Whether a region that takes an event hides it from the states that enclose the region.
    pub regions_first: bool,
    /// Whether a step's output lists all the outputs within the step, and not only the last.
    pub joins_outputs: bool,
    /// Whether `cargo fsmt learn` wrote the model. A transition with no output then requires that the
    /// system gives none, and the module's default criterion is `faults`.
    pub is_learned: bool,
    /// The prefix of a setting in the model's own file: empty in TOML, or a diagram's comment
    /// marker.
    pub setting_prefix: &'static str,
    /// The warnings from reading the model.
    pub warnings: Diagnostics,
}

/// What makes a transition a candidate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Trigger {
    Event(EventId),
    /// The transition is eventless, and is taken as soon as it is enabled.
    Always,
    /// The transition is a branch, and is considered when its choice is entered.
    Branch,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub from: StateId,
    /// The event's name. On a branch of a choice this is only a label, and may be empty.
    pub event: String,
    pub trigger: Trigger,
    pub to: StateId,
    /// The further targets of a fork.
    pub forks: Vec<StateId>,
    /// For each parameter in the transition's `with`, its position among the event's parameters.
    pub with: Vec<usize>,
    pub returns: Option<Expr>,
    pub raised: Vec<EventId>,
    pub guard: Option<Guard>,
    /// The assignments to variables.
    pub set: Vec<Assignment>,
    /// The optional keys, as written.
    pub details: Details,
    pub place: Place,
}

impl Transition {
    pub fn targets(&self) -> impl Iterator<Item = StateId> + Clone {
        [self.to].into_iter().chain(self.forks.iter().copied())
    }

    /// Whether the transition neither exits nor enters any state.
    pub fn stays(&self) -> bool {
        self.details.is_internal && self.to == self.from && self.forks.is_empty()
    }

    /// Whether the transition has an output, fixed or computed.
    pub fn speaks(&self) -> bool {
        self.details.output.is_some() || self.details.returns.is_some()
    }
}

/// When a transition can be taken.
#[derive(Clone, Debug)]
pub enum Guard {
    /// Enabled when the expression is true.
    When(Expr),
    /// Enabled when no guarded transition of the same state and event, or of the same choice, is.
    Else,
}

/// The optional keys of a transition.
#[derive(Clone, Debug, Default)]
pub struct Details {
    pub id: Option<Word>,
    /// The output that the handler must return.
    pub output: Option<String>,
    /// Text for a manual tester.
    pub description: Option<String>,
    /// The result that a manual tester should see.
    pub expected: Option<String>,
    /// Labels for the `tags` filter.
    pub tags: Vec<String>,
    /// The guard's source text.
    pub guard: Option<Word>,
    /// The assignments' source text.
    pub set: Option<Word>,
    /// The prefix of the `Err` that the handler must return. It is empty if any `Err` will do.
    pub error: Option<Word>,
    /// Why the transition is known to fail.
    pub known: Option<Word>,
    /// The transition's relative chance in a walk, if not the default of 1.
    pub weight: Option<u32>,
    /// The event's parameters, with the values that this transition accepts.
    pub with: Vec<Variable>,
    /// The source text of its computed output.
    pub returns: Option<Word>,
    pub raise: Vec<Word>,
    pub is_always: bool,
    /// Whether the transition is internal: it exits no state that contains both its source and its
    /// targets.
    pub is_internal: bool,
    /// Whether the transition leaves alone the regions that its targets are not in, as in version 4 of
    /// XState.
    pub keeps_active: bool,
    /// Whether the transition has `by = "system"`.
    pub is_by_system: bool,
    /// The time by which the system must have left the state of this move.
    pub within: Option<Duration>,
}

/// A state where a test may start.
#[derive(Clone, Debug)]
pub struct Start {
    pub state: StateId,
    /// A value for each variable.
    pub values: Values,
    /// Where the start is listed in the file.
    pub place: Place,
}

/// A transition (SINGLE) or an ordered pair of transitions (PAIR) where a defect was seen or is
/// suspected. Each side is a set, because one `id` names every transition of a `from` list.
#[derive(Clone, Debug)]
pub struct Marker {
    pub name: Word,
    pub description: Option<String>,
    /// The first transitions of a PAIR marker; empty for a SINGLE one.
    pub armed_by: Vec<TransitionId>,
    /// The transitions that activate the marker.
    pub fired_by: Vec<TransitionId>,
    /// Why a path that activates the marker is known to fail.
    pub known: Option<Word>,
}

impl Marker {
    /// Whether a step that takes these transitions arms the marker for all later steps.
    pub fn is_armed_by(&self, taken: &[TransitionId]) -> bool {
        self.armed_by.iter().any(|transition| taken.contains(transition))
    }

    /// Whether a step that takes these transitions activates the marker. A PAIR marker must have
    /// been armed by an earlier step, so one step cannot both arm and activate it.
    ///
    /// This is the definition of activation. The verifier repeats it to stay independent, and the
    /// runner repeats it because the runner cannot depend on this crate.
    pub fn is_activated_by(&self, taken: &[TransitionId], was_armed: bool) -> bool {
        (was_armed || self.armed_by.is_empty())
            && self.fired_by.iter().any(|transition| taken.contains(transition))
    }
}

/// A path that always becomes a test.
#[derive(Clone, Debug)]
pub struct WrittenPath {
    pub name: Word,
    /// Its start state, if not `initial`.
    pub start: Option<Word>,
    pub events: Vec<Word>,
}

/// Advice to add a top-level key to a file whose settings begin with `prefix`.
pub(crate) fn paste(prefix: &str, setting: &str) -> String {
    let file = if prefix.is_empty() { "the model" } else { "the diagram" };
    format!("put this line near the top of {file}: {prefix}{setting}")
}

impl Model {
    /// A state, then its parent, and so on outwards.
    pub fn lineage(&self, state: StateId) -> impl Iterator<Item = StateId> + '_ {
        std::iter::successors(Some(state), |state| self.states[*state].parent)
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn holds(&self, outer: StateId, inner: StateId) -> bool {
        self.states[outer].span.contains(&self.states[inner].span.start)
    }

    /// The children of a parallel state. Other states have none.
    pub fn regions(&self, state: StateId) -> impl Iterator<Item = StateId> + '_ {
        let State { kind, children, .. } = &self.states[state];
        let children = if *kind == Kind::Parallel { &children[..] } else { &[] };
        children.iter().copied().filter(|child| !self.states[*child].is_history())
    }

    /// Whether the parent of `state` is parallel. `state` is then a region or a history state.
    pub fn is_in_parallel(&self, state: StateId) -> bool {
        self.states[state].parent.is_some_and(|parent| self.states[parent].kind == Kind::Parallel)
    }

    /// The states that a step can end in.
    pub fn leaves(&self) -> impl Iterator<Item = StateId> + '_ {
        self.states.indices().filter(|state| self.states[*state].is_leaf())
    }

    pub fn has_regions(&self) -> bool {
        self.is_chart && self.states.iter().any(|state| state.kind == Kind::Parallel)
    }

    pub fn falls_through(&self) -> bool {
        self.fall_through.unwrap_or(self.is_chart)
    }

    pub fn takes_first(&self) -> bool {
        self.first_wins.unwrap_or(self.is_chart)
    }

    /// Advice to add a top-level key, with the line as the model's own file spells it.
    pub fn paste(&self, setting: &str) -> String {
        match self.import_command() {
            Some(command) => format!("run `{command}`, and put this line near its top: {setting}"),
            None => paste(self.setting_prefix, setting),
        }
    }

    /// The command that makes a TOML model of this one, if it is in another tool's format. Such a
    /// file has no place for fsmt's keys.
    pub fn import_command(&self) -> Option<String> {
        let file = &self.sources.first()?.name;
        let name = Path::new(file).file_stem()?.to_string_lossy();
        crate::read::is_foreign(file).then(|| format!("cargo fsmt import {file} -o {name}.toml"))
    }

    /// The state that entering `state` leads to through initial children. The descent stops at a
    /// parallel state or a history state.
    pub fn entered(&self, mut state: StateId) -> StateId {
        while let Some(child) =
            self.states[state].initial.filter(|_| !self.states[state].is_history())
        {
            state = child;
        }
        state
    }

    /// The state of the first start.
    pub fn initial(&self) -> StateId {
        self.starts[StartId::new(0)].state
    }

    /// The name of a start's state.
    pub fn start_name(&self, start: StartId) -> &str {
        &self.states[self.starts[start].state].name
    }

    /// The events that tests send, in the order written.
    pub fn sent_events(&self) -> Vec<&str> {
        self.events.iter().filter(|event| event.is_sent()).map(|event| &*event.name).collect()
    }

    /// The event that a test sends to take a transition. It is `None` for branches, eventless
    /// transitions and transitions on raised events.
    pub fn sent_for(&self, transition: TransitionId) -> Option<EventId> {
        match self.transitions[transition].trigger {
            Trigger::Event(event) if !self.events[event].is_raised => Some(event),
            _ => None,
        }
    }

    /// The `output` of the last of these transitions that has one.
    pub fn fixed_output(&self, chain: &[TransitionId]) -> Option<&str> {
        chain.iter().rev().find_map(|id| self.transitions[*id].details.output.as_deref())
    }

    /// An entry of `test_starts` or `test_ends`, in TOML.
    pub fn show_moment(&self, state: StateId, values: &[(VariableId, i64)]) -> String {
        let entry = |&(id, value): &(VariableId, i64)| {
            format!(
                "{} = {}",
                toml_key(&self.variables[id].name.text),
                self.variables[id].literal(value)
            )
        };
        match (quoted(&self.states[state].name), values.iter().map(entry).collect::<Vec<_>>()) {
            (state, values) if values.is_empty() => state,
            (state, values) => {
                format!("{{ state = {state}, values = {{ {} }} }}", values.join(", "))
            }
        }
    }

    /// The states' names with commas between them.
    pub fn show_states(&self, states: &[StateId]) -> String {
        states.iter().map(|state| &*self.states[*state].name).collect::<Vec<_>>().join(", ")
    }

    /// For each state, the transitions that are written as leaving it.
    pub fn outgoing(&self) -> IndexVec<StateId, Vec<TransitionId>> {
        let mut outgoing = index_vec![Vec::new(); self.states.len()];
        for (id, transition) in self.transitions.iter_enumerated() {
            outgoing[transition.from].push(id);
        }
        outgoing
    }

    /// How messages name a transition: `from.event`.
    pub fn reference(&self, transition: TransitionId) -> String {
        let Transition { from, event, to, .. } = &self.transitions[transition];
        let from = &self.states[*from].name;
        if event.is_empty() {
            format!("{from} -> {}", self.states[*to].name)
        } else {
            format!("{from}.{event}")
        }
    }

    /// Values as `tries = 2, armed = true`.
    pub fn show_values(&self, values: &Values) -> String {
        show_all(&self.variables, values)
    }
}
