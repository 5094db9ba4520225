//! What a reader hands over: names and places, with nothing looked up yet.

use std::sync::Arc;

use super::{Details, Variables, WrittenPath};
use crate::source::{Place, Source, Word};

/// An unchecked model.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// Its name, if the file gives one.
    pub name: Option<String>,
    pub sources: Vec<Arc<Source>>,
    pub initial: Option<Word>,
    /// The other starts.
    pub test_starts: Vec<DraftStart>,
    pub finals: Vec<Word>,
    /// The other ends.
    pub test_ends: Vec<Word>,
    /// Declarations. A later one adds to an earlier one of the same name.
    pub states: Vec<DraftState>,
    pub transitions: Vec<DraftTransition>,
    /// The `[[details]]` tables.
    pub details: Vec<AddedDetails>,
    pub variables: Variables,
    pub markers: Vec<DraftMarker>,
    pub paths: Vec<WrittenPath>,
    /// Whether unlisted events are refused.
    pub refuses_unlisted: bool,
    /// Whether an error kept a transition out, so that a name may only seem unknown.
    pub is_partial: bool,
}

impl Draft {
    /// Adds `other` to this. Where both have a name or an initial state, this one's stays.
    pub fn absorb(&mut self, mut other: Self) {
        self.name = self.name.take().or(other.name);
        self.initial = self.initial.take().or(other.initial);
        other
            .variables
            .retain(|new| self.variables.iter().all(|old| old.name.text != new.name.text));
        self.sources.append(&mut other.sources);
        self.test_starts.append(&mut other.test_starts);
        self.finals.append(&mut other.finals);
        self.test_ends.append(&mut other.test_ends);
        self.states.append(&mut other.states);
        self.transitions.append(&mut other.transitions);
        self.details.append(&mut other.details);
        self.variables.append(&mut other.variables);
        self.markers.append(&mut other.markers);
        self.paths.append(&mut other.paths);
        self.refuses_unlisted |= other.refuses_unlisted;
        self.is_partial |= other.is_partial;
    }
}

/// A start state and the values that it overrides.
#[derive(Clone, Debug)]
pub struct DraftStart {
    pub state: Word,
    /// Those that differ from the variables' initial values.
    pub values: Vec<DraftValue>,
}

#[derive(Clone, Debug)]
pub struct DraftValue {
    pub variable: Word,
    /// Whether it is written as a boolean.
    pub is_bool: bool,
    pub value: i64,
}

/// Keys to add to transitions that are written elsewhere.
#[derive(Clone, Debug)]
pub struct AddedDetails {
    /// The reference to them.
    pub transition: Word,
    pub details: Details,
}

/// A state's declaration.
#[derive(Clone, Debug)]
pub struct DraftState {
    pub name: Word,
    pub description: Option<String>,
    pub parent: Option<Word>,
    pub initial: Option<Word>,
    /// Whether it is a choice point.
    pub is_choice: bool,
    /// Whether it is meant even if no transition names it.
    pub may_be_unused: bool,
}

impl DraftState {
    /// A plain state that is known to exist.
    pub fn new(name: Word) -> Self {
        Self {
            name,
            description: None,
            parent: None,
            initial: None,
            is_choice: false,
            may_be_unused: true,
        }
    }
}

#[derive(Clone, Debug)]
pub struct DraftTransition {
    /// The states that it leaves.
    pub from: Vec<Word>,
    /// Its event; only a choice's branch may have none.
    pub event: Option<Word>,
    pub to: Word,
    pub details: Details,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct DraftMarker {
    pub name: Word,
    pub description: Option<String>,
    /// The reference to a PAIR marker's first transition.
    pub armed_by: Option<Word>,
    /// The reference to the transition that activates it.
    pub fired_by: Word,
    pub known: Option<Word>,
}
