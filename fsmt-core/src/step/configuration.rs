//! The state of a machine, both between steps and in the middle of a step.

use std::collections::VecDeque;

use crate::model::{EventId, StateId, Values};

/// All that a machine remembers between two steps.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Configuration {
    /// The active leaves, in document order. A model without regions has exactly one.
    pub states: Vec<StateId>,
    pub values: Values,
    /// The memories that can affect a later step, sorted by history state.
    pub history: Vec<Memory>,
}

/// The states that were active inside a history state's parent when that parent was last left.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Memory {
    pub history: StateId,
    pub states: Vec<StateId>,
}

/// The state of a machine between two microsteps. It alone decides how the step continues.
#[derive(Clone, PartialEq)]
pub(super) struct Snapshot {
    /// The active leaves and their ancestors, in document order.
    pub active: Vec<StateId>,
    /// The value of `active` before the step entered a choice. Only history states need it.
    pub before: Vec<StateId>,
    pub values: Values,
    pub history: Vec<Memory>,
    /// The raised events that are still to be handled, oldest first.
    pub raised: VecDeque<EventId>,
}
