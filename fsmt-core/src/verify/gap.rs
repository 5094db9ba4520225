//! What a suite does not hold, and how that is put in words.

use crate::fault::Fault;
use crate::graph::{Argument, Status};
use crate::model::{MarkerId, Model, StartId, StateId, TransitionId, VariableId};
use crate::source::Place;

/// Something that the suite does not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gap {
    pub subject: Subject,
    pub reason: Reason,
    /// The variables whose ranges may cause the gap.
    pub limiting: Vec<VariableId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    Transition(TransitionId),
    Argument(Argument),
    Start(StartId),
    State(StateId),
    Marker(MarkerId),
    Fault(Fault),
    /// The later steps of the written path at this position.
    Path(usize),
    /// An event that a state must refuse.
    Refusal {
        state: StateId,
        event: String,
    },
    /// A part of the proof of conformance, in words, and the state that it is about.
    Conformance {
        state: StateId,
        claim: String,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// No start leads to the subject.
    Unreachable,
    /// No end can be reached after the subject.
    NoWayToEnd,
    /// Some paths hold the subject, but none in range. Changing either bound to the value given
    /// would close the gap.
    Length {
        /// The nearest lower `min`.
        min: Option<usize>,
        /// The nearest higher `max`.
        max: Option<usize>,
    },
    /// The graph has no arc for the subject, for this reason.
    Blocked(Status),
    /// A PAIR marker's second transition never comes after its first.
    NeverInOrder,
    /// No steps that two nodes both list show a difference.
    Alike {
        /// Whether only their values differ.
        is_one_state: bool,
    },
    /// A valid path holds the subject, but the strategy did not look for one.
    NotAimedAt,
    /// Every valid path that holds the subject meets a known defect.
    Known,
    /// The subject needs arguments that no test sends.
    Unsent,
}

impl Subject {
    /// The subject's name in messages.
    pub fn describe(&self, model: &Model) -> String {
        let name = |state: StateId| &model.states[state].name;
        match self {
            Self::Transition(index) => format!("transition `{}`", model.reference(*index)),
            Self::Argument(one) => {
                format!("transition `{}` with {}", model.reference(one.transition), one.show(model))
            }
            Self::Start(index) => format!("start `{}`", model.start_name(*index)),
            Self::State(index) => format!("state `{}`", name(*index)),
            Self::Marker(index) => format!("marker `{}`", model.markers[*index].name.text),
            Self::Fault(fault) => format!("the fault that {}", fault.describe(model)),
            Self::Path(index) => format!("the end of path `{}`", model.paths[*index].name.text),
            Self::Conformance { claim, .. } => format!("the proof {claim}"),
            Self::Refusal { state, event } => {
                format!("the refusal of `{event}` in `{}`", name(*state))
            }
        }
    }

    pub fn place<'m>(&self, model: &'m Model) -> &'m Place {
        match self {
            Self::Transition(index) => &model.transitions[*index].place,
            Self::Argument(one) => &model.transitions[one.transition].place,
            Self::Fault(fault) => fault.place(model),
            Self::Path(index) => &model.paths[*index].name.place,
            Self::Start(index) => &model.starts[*index].place,
            Self::State(index)
            | Self::Refusal { state: index, .. }
            | Self::Conformance { state: index, .. } => &model.states[*index].place,
            Self::Marker(index) => &model.markers[*index].name.place,
        }
    }
}

impl Reason {
    /// The reason's name in JSON output.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Unreachable => "unreachable",
            Self::NoWayToEnd => "no_way_to_end",
            Self::Length { .. } => "length",
            Self::Blocked(Status::Overridden | Status::Outranked) => "overridden",
            Self::Blocked(Status::NotRaised) => "not_raised",
            Self::Blocked(Status::Raced) => "race",
            Self::Blocked(Status::GuardFails) => "guard",
            Self::Blocked(Status::LeavesRange(_)) => "range",
            Self::Blocked(_) => "choice",
            Self::NeverInOrder => "order",
            Self::Alike { .. } => "indistinguishable",
            Self::NotAimedAt => "strategy",
            Self::Known => "known",
            Self::Unsent => "unsent",
        }
    }

    fn summary(&self) -> &'static str {
        match self {
            Self::Unreachable => "unreachable",
            Self::NoWayToEnd => "no way to an end state",
            Self::Length { .. } => "outside the length range",
            Self::Blocked(Status::Overridden) => "overridden in every child state",
            Self::Blocked(Status::Outranked) => "another transition always comes first",
            Self::Blocked(Status::Raced) => {
                "the system may have moved on by itself to a state that neither lists nor refuses the event"
            }
            Self::Blocked(Status::NotRaised) => {
                "its event is raised elsewhere, so no test sends it"
            }
            Self::Blocked(Status::GuardFails) => "its guard can never hold",
            Self::Blocked(Status::LeavesRange(_)) => "it would leave a variable's range",
            Self::Blocked(_) => "no branch of its choice can be taken",
            Self::NeverInOrder => "its second transition never follows its first",
            Self::Alike { .. } => "no test can tell them apart",
            Self::NotAimedAt => "not activated by this strategy",
            Self::Known => "left out to avoid a known defect",
            Self::Unsent => "there are too many such arguments for tests to send",
        }
    }

    /// The change of options that would close the gap.
    pub fn remedy(&self) -> Option<String> {
        match *self {
            Self::Length { min: Some(min), max: Some(max) } => {
                Some(format!("needs max = {max} or min = {min}"))
            }
            Self::Length { max: Some(max), .. } => Some(format!("needs max = {max}")),
            Self::Length { min: Some(min), .. } => Some(format!("needs min = {min}")),
            Self::Alike { is_one_state: true } => Some("needs an `output` that shows the values or the history in which they differ, or fewer of those".to_owned()),
            Self::Alike { is_one_state: false } => Some("needs an `output` or a refusal that differs, sees = \"state\", or one state for both".to_owned()),
            Self::Unsent => Some("needs a list of the values that matter, or a range of at most 65".to_owned()),
            Self::NotAimedAt => Some("needs strategy = \"compact\"".to_owned()),
            _ => None,
        }
    }
}

impl Gap {
    /// The reason in words, with its remedy.
    pub fn explain(&self, model: &Model) -> String {
        let mut text = self.reason.summary().to_owned();
        if let Some(remedy) = self.reason.remedy() {
            text += &format!(" ({remedy})");
        }
        for variable in self.limiting.iter().map(|index| &model.variables[*index]) {
            let name = &variable.name.text;
            let min = variable.min;
            let max = variable.max;
            text += &match variable.names[..] {
                [] => format!("; no step may take `{name}` outside its range {min}..={max}"),
                _ => format!("; no step may give `{name}` a value that it does not list"),
            };
        }
        text
    }
}
