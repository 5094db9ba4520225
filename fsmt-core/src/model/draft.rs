//! A reader's output: names and their places, before any name is resolved.

use std::sync::Arc;

use super::{Actions, Details, Kind, Type, Variables, WrittenPath};
use crate::source::{Place, Source, Word};

/// An unchecked model.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// The model's name, if the file gives one.
    pub name: Option<String>,
    pub sources: Vec<Arc<Source>>,
    pub initial: Option<Word>,
    /// The starts other than `initial`.
    pub test_starts: Vec<DraftStart>,
    pub finals: Vec<Word>,
    /// The ends other than `finals`.
    pub test_ends: Vec<DraftStart>,
    /// The state declarations. A later one adds to an earlier one of the same name.
    pub states: Vec<DraftState>,
    pub transitions: Vec<DraftTransition>,
    /// The `[[details]]` tables.
    pub details: Vec<AddedDetails>,
    pub variables: Variables,
    pub markers: Vec<DraftMarker>,
    pub paths: Vec<WrittenPath>,
    /// Whether unlisted events are refused.
    pub refuses_unlisted: bool,
    pub fall_through: Option<bool>,
    pub first_wins: Option<bool>,
    pub regions_first: Option<bool>,
    pub joins_outputs: bool,
    pub is_learned: bool,
    /// Whether a diagram's labelled arrows into `[*]` are transitions.
    pub end_arrows_are_events: Option<bool>,
    pub slashes: Option<Slashes>,
    /// Whether a label such as `a, b` lists several events.
    pub inputs_are_lists: Option<bool>,
    /// Whether the text in a label's brackets is an output, and not a guard.
    pub brackets_are_outputs: Option<bool>,
    pub setting_prefix: &'static str,
    /// Whether a transition was dropped because of an error. Unknown names are then not reported,
    /// since the dropped transition may have introduced them.
    pub is_partial: bool,
}

impl Draft {
    /// Merges `other` into this draft. Where both give a name, an initial state or a setting, this
    /// draft's value is kept.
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
        self.fall_through = self.fall_through.or(other.fall_through);
        self.first_wins = self.first_wins.or(other.first_wins);
        self.regions_first = self.regions_first.or(other.regions_first);
        self.end_arrows_are_events = self.end_arrows_are_events.or(other.end_arrows_are_events);
        self.slashes = self.slashes.or(other.slashes);
        self.inputs_are_lists = self.inputs_are_lists.or(other.inputs_are_lists);
        self.brackets_are_outputs = self.brackets_are_outputs.or(other.brackets_are_outputs);
        self.is_learned |= other.is_learned;
        self.joins_outputs |= other.joins_outputs;
        self.is_partial |= other.is_partial;
    }
}

/// Which slashes in a diagram's labels begin an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slashes {
    None,
    /// Those with a space on each side, and in DOT all.
    Spaced,
    All,
}

/// A start or an end, with values for some of the variables.
#[derive(Clone, Debug)]
pub struct DraftStart {
    pub state: Word,
    pub values: Vec<DraftValue>,
}

#[derive(Clone, Debug)]
pub struct DraftValue {
    pub variable: Word,
    /// The type of the literal as written.
    pub kind: Type,
    pub value: i64,
}

/// Keys to add to transitions that are written elsewhere.
#[derive(Clone, Debug)]
pub struct AddedDetails {
    /// The reference that names the transitions.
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
    pub kind: Kind,
    /// In a draft, `entry` and `exit` have only their `code`, `raise` and `output` filled in.
    pub entry: Actions,
    pub exit: Actions,
    pub completes: bool,
    /// Whether the state is intended even if no transition names it.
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
            kind: Kind::Plain,
            entry: Actions::default(),
            exit: Actions::default(),
            completes: false,
            may_be_unused: true,
        }
    }
}

#[derive(Clone, Debug)]
pub struct DraftTransition {
    /// The source states.
    pub from: Vec<Word>,
    /// The states that `from = "*"` excludes.
    pub except: Vec<Word>,
    pub event: Option<Word>,
    /// The targets. Several targets make a fork, and none means that the state does not change.
    pub to: Vec<Word>,
    pub details: Details,
    pub place: Place,
}

#[derive(Clone, Debug)]
pub struct DraftMarker {
    pub name: Word,
    pub description: Option<String>,
    /// The reference to a PAIR marker's first transition.
    pub armed_by: Option<Word>,
    /// The reference to the transition that activates the marker.
    pub fired_by: Word,
    pub known: Option<Word>,
}
