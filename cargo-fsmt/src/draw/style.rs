//! How a drawing marks test starts, test ends and the chosen path.

use std::collections::{BTreeMap, BTreeSet};

use fsmt_core::model::{Ends, Model, StateId, TransitionId};
use fsmt_core::step::{Deviation, Interpreter};
use index_vec::IndexVec;

/// The path to draw in bold: for each of its transitions, the numbers of the steps that take it.
pub type Highlight = BTreeMap<TransitionId, Vec<usize>>;

/// Whether tests may start or end in a state. No role is red, which means failure, or amber,
/// which means that no test takes a part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    Start,
    End,
    Both,
}

impl Role {
    pub fn of_states(model: &Model) -> IndexVec<StateId, Self> {
        let interpreter = Interpreter::new(model);
        let entered = model
            .starts
            .iter()
            .filter_map(|start| interpreter.start(start, Deviation::default()).ok());
        let starts: BTreeSet<StateId> = entered.flat_map(|one| one.to.states).collect();
        // If every state is a test end, none is marked as one.
        let ends = Ends::new(model);
        let role = |state: StateId| match (
            starts.contains(&state),
            !ends.is_everywhere() && ends.includes(state) && model.states[state].is_leaf(),
        ) {
            (true, true) => Self::Both,
            (true, false) => Self::Start,
            (false, true) => Self::End,
            (false, false) => Self::Plain,
        };
        model.states.indices().map(role).collect()
    }

    pub fn is_start(self) -> bool {
        matches!(self, Self::Start | Self::Both)
    }

    pub fn is_end(self) -> bool {
        matches!(self, Self::End | Self::Both)
    }

    pub fn style(self) -> Style {
        let (class, fill, outline) = match self {
            Self::Plain => ("plain", "#f6f8fa", "#6e7781"),
            Self::Start => ("start", "#c9f2d0", "#1a7f37"),
            Self::End => ("end", "#e6dcff", "#8250df"),
            Self::Both => ("both", "#c9f2d0", "#8250df"),
        };
        Style { class, fill, outline }
    }
}

pub struct Style {
    pub class: &'static str,
    pub fill: &'static str,
    pub outline: &'static str,
}

pub type Roles = IndexVec<StateId, Role>;
