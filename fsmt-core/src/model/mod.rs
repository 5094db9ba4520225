//! The machine as the user wrote it, checked, with source positions.

pub mod draft;
pub mod expr;
mod ids;
mod known;
pub mod lookalikes;
pub mod nesting;
pub mod references;
mod resolve;

use std::collections::HashSet;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use crate::diagnostic::Diagnostics;
use crate::source::{Place, Source, Word};
use expr::{Assignment, Expr};

pub use ids::{MarkerId, StartId, StateId, TransitionId, VariableId};
pub use known::Defect;
pub use resolve::resolve;

/// A value for each variable. Booleans are 0 and 1.
pub type Values = IndexVec<VariableId, i64>;
pub type Variables = IndexVec<VariableId, Variable>;

#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    /// The files that it was read from, the one that was asked for first.
    pub sources: Vec<Arc<Source>>,
    /// The states, parents and choice points among them.
    pub states: IndexVec<StateId, State>,
    /// The transitions, one for each entry of a `from` list.
    pub transitions: IndexVec<TransitionId, Transition>,
    pub variables: Variables,
    /// Where tests may start, `initial` first.
    pub starts: IndexVec<StartId, Start>,
    pub finals: Vec<StateId>,
    /// The other states where tests may end.
    pub test_ends: Vec<StateId>,
    pub markers: IndexVec<MarkerId, Marker>,
    /// The paths written in the model.
    pub paths: Vec<WrittenPath>,
    /// Whether an event with no transition in a state is tested there.
    pub refuses_unlisted: bool,
    /// What reading it had to say.
    pub warnings: Diagnostics,
}

#[derive(Clone, Debug)]
pub struct State {
    pub name: String,
    /// Where it is first named.
    pub place: Place,
    pub description: Option<String>,
    pub parent: Option<StateId>,
    /// The child that entering it leads to.
    pub initial: Option<StateId>,
    /// Whether it holds other states.
    pub is_parent: bool,
    /// Whether steps pass straight through it.
    pub is_choice: bool,
}

impl State {
    /// Whether the system can be seen in exactly this state.
    pub fn is_leaf(&self) -> bool {
        !self.is_parent && !self.is_choice
    }
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub from: StateId,
    /// Its event. On a branch of a choice this is a label, and may be empty.
    pub event: String,
    pub to: StateId,
    /// When it can be taken.
    pub guard: Option<Guard>,
    /// What it does to the variables.
    pub set: Vec<Assignment>,
    /// The rest, as written.
    pub details: Details,
    pub place: Place,
}

/// When a transition can be taken.
#[derive(Clone, Debug)]
pub enum Guard {
    /// When this holds.
    When(Expr),
    /// When no other transition of the same state and event, or of the same choice, can.
    Else,
}

/// The optional keys of a transition.
#[derive(Clone, Debug, Default)]
pub struct Details {
    pub id: Option<Word>,
    /// What its handler must return.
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
    /// How the `Err` that its handler must return begins. It is empty if any `Err` will do.
    pub error: Option<Word>,
    /// Why it is known to fail.
    pub known: Option<Word>,
    /// How often random walks choose it, if not the default of 1.
    pub weight: Option<u32>,
}

/// A boolean, held as 0 or 1, or an integer with a range.
#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Word,
    pub is_bool: bool,
    pub initial: i64,
    pub min: i64,
    pub max: i64,
    /// A comment to write above it, where an importer had to guess.
    pub remark: Option<String>,
}

impl Variable {
    /// Whether `value` is in its range, widened by `slack` on each side.
    pub fn holds(&self, value: i64, slack: i64) -> bool {
        (self.min.saturating_sub(slack)..=self.max.saturating_add(slack)).contains(&value)
    }

    /// A value of this variable as a model spells it.
    pub fn show(&self, value: i64) -> String {
        if self.is_bool { (value != 0).to_string() } else { value.to_string() }
    }
}

/// A state where a test may start.
#[derive(Clone, Debug)]
pub struct Start {
    pub state: StateId,
    /// A value for each variable.
    pub values: Values,
    /// Where it is listed.
    pub place: Place,
}

/// A place where a defect was seen or is feared. Each side is a set because one `id` names
/// every transition of a `from` list.
#[derive(Clone, Debug)]
pub struct Marker {
    pub name: Word,
    pub description: Option<String>,
    /// The first transitions of a PAIR marker; empty for a SINGLE one.
    pub armed_by: Vec<TransitionId>,
    /// The transitions that activate it.
    pub fired_by: Vec<TransitionId>,
    /// Why it is known to fail.
    pub known: Option<Word>,
}

/// A path that always becomes a test.
#[derive(Clone, Debug)]
pub struct WrittenPath {
    pub name: Word,
    /// Its start state, if not `initial`.
    pub start: Option<Word>,
    pub events: Vec<Word>,
}

impl Model {
    /// A state, then its parent, and so on outwards.
    pub fn lineage(&self, state: StateId) -> impl Iterator<Item = StateId> + '_ {
        std::iter::successors(Some(state), |state| self.states[*state].parent)
    }

    /// The state that entering `state` leads to, through initial children.
    pub fn entered(&self, mut state: StateId) -> StateId {
        while let Some(child) = self.states[state].initial {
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

    /// For each state, whether a test may end in it.
    pub fn ends(&self) -> IndexVec<StateId, bool> {
        let is_any_an_end = self.finals.is_empty() && self.test_ends.is_empty();
        let mut is_listed: IndexVec<StateId, bool> = index_vec![is_any_an_end; self.states.len()];
        for state in self.finals.iter().chain(&self.test_ends) {
            is_listed[*state] = true;
        }
        self.states.indices().map(|state| self.lineage(state).any(|s| is_listed[s])).collect()
    }

    /// The distinct events in the order written. A choice's branches have none.
    pub fn events(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        let triggers = self.transitions.iter().filter(|t| !self.states[t.from].is_choice);
        triggers.map(|t| t.event.as_str()).filter(|event| seen.insert(*event)).collect()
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
        let pairs = self.variables.iter().zip(values);
        let pairs = pairs.map(|(v, value)| format!("{} = {}", v.name.text, v.show(*value)));
        pairs.collect::<Vec<_>>().join(", ")
    }
}
