//! States, and what entering and leaving them does.

use std::ops::Range;

use super::expr::Assignment;
use super::{EventId, StateId};
use crate::source::{Place, Word};

#[derive(Clone, Debug)]
pub struct State {
    pub name: String,
    /// Where the state is declared, or else where it is first named.
    pub place: Place,
    pub description: Option<String>,
    pub kind: Kind,
    pub parent: Option<StateId>,
    /// The children, including history states, in the order of their declarations.
    pub children: Vec<StateId>,
    /// The initial child. For a history state, the target to use while there is no memory.
    pub initial: Option<StateId>,
    /// The positions in document order of the state and its descendants. The state's own comes
    /// first.
    pub span: Range<usize>,
    pub entry: Actions,
    pub exit: Actions,
    /// Whether entering this state completes its parent.
    pub completes: bool,
    /// The `done.state` event that the state's completion raises, if some transition takes that
    /// event.
    pub done: Option<EventId>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Plain,
    /// A branch point, which a step passes through without stopping.
    Choice,
    /// The state's children are regions, which are all active at once.
    Parallel,
    /// Entering this state returns to where its parent last was.
    History(Depth),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Shallow,
    Deep,
}

impl Depth {
    pub fn name(self) -> &'static str {
        match self {
            Self::Shallow => "shallow",
            Self::Deep => "deep",
        }
    }
}

/// Whether a state is being entered or exited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passage {
    Entry,
    Exit,
}

impl Passage {
    pub const BOTH: [Self; 2] = [Self::Entry, Self::Exit];

    pub fn name(self) -> &'static str {
        match self {
            Self::Entry => "entry",
            Self::Exit => "exit",
        }
    }
}

/// What a state does on entry or on exit.
#[derive(Clone, Debug, Default)]
pub struct Actions {
    /// The assignments as written. `raise` likewise holds the raised events as written.
    pub code: Option<Word>,
    pub raise: Vec<Word>,
    pub output: Option<String>,
    /// `code` after parsing. `raised` likewise holds `raise` after its names are resolved.
    pub set: Vec<Assignment>,
    pub raised: Vec<EventId>,
}

impl State {
    pub(super) fn new(name: &Word) -> Self {
        Self {
            name: name.text.clone(),
            place: name.place.clone(),
            description: None,
            kind: Kind::Plain,
            parent: None,
            children: Vec::new(),
            initial: None,
            span: 0..0,
            entry: Actions::default(),
            exit: Actions::default(),
            completes: false,
            done: None,
        }
    }

    pub fn is_parent(&self) -> bool {
        !self.children.is_empty()
    }

    pub fn is_choice(&self) -> bool {
        self.kind == Kind::Choice
    }

    pub fn is_history(&self) -> bool {
        matches!(self.kind, Kind::History(_))
    }

    /// Whether this is a pseudostate, in which no step ever stops.
    pub fn is_pseudo(&self) -> bool {
        self.is_choice() || self.is_history()
    }

    /// Whether the system can be seen in exactly this state.
    pub fn is_leaf(&self) -> bool {
        !self.is_parent() && !self.is_pseudo()
    }

    pub fn actions(&self, passage: Passage) -> &Actions {
        match passage {
            Passage::Entry => &self.entry,
            Passage::Exit => &self.exit,
        }
    }
}
