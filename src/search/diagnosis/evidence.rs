//! What one call to a handler says for or against the system being in some other node.
//!
//! Outputs, refusals and `state` are hard evidence. What a check or a handler asserts is not
//! known, so those can only make a fault less likely.

use super::fault::Place;
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::table::rows::{Arc, NodeId, StateId, Table};
use crate::model::table::trace::TableTrace;
use crate::module::HandlerId;
use crate::run::attempt::Attempt;

pub(crate) type TableAttempt = Attempt<TableTrace>;

/// How much must be assumed for a fault to be the cause. Penalties are added up, and the suspect
/// with the lowest sum ranks first.
pub(super) type Penalty = usize;

const SLIGHT: Penalty = 1;
pub(super) const SMALL: Penalty = 2;
pub(super) const LARGE: Penalty = 6;

/// What a machine in some node does with a step's event.
#[derive(Clone, Copy)]
pub(super) enum Response {
    Takes(&'static Arc),
    /// The model has no transition for the event.
    Unlisted,
    /// The machine has values that no node has, and is taken to follow the planned arc.
    Outside {
        reads_wrong_value: bool,
    },
    /// The table lacks the arc, or has several that may be meant.
    Unknown,
}

impl Response {
    pub fn of(table: &Table, place: &Place, planned: &'static Arc) -> Self {
        let node = match place {
            Place::Node(node) => *node,
            Place::Outside(values) => {
                let is_wrong = |at: &usize| values[*at] != table[planned.from].values[*at];
                return Self::Outside { reads_wrong_value: planned.reads.iter().any(is_wrong) };
            }
        };
        if node == planned.from {
            return Self::Takes(planned);
        }
        let mut arcs = table.arcs_from(node).iter().filter(|arc| arc.label == planned.label);
        match arcs.clone().find(|arc| arc.action == planned.action).or_else(|| arcs.next()) {
            Some(arc) if !arc.is_ambiguous || arc.action == planned.action => Self::Takes(arc),
            None if table.is_whole => Self::Unlisted,
            _ => Self::Unknown,
        }
    }
}

/// The penalty for `response`, given that the step's handler passed. `None` rules the response out.
pub(super) fn handler_passed(
    attempt: &TableAttempt,
    position: usize,
    response: Response,
) -> Option<Penalty> {
    let planned = attempt.trace.path.steps[position - 1];
    let was_compared = attempt.trace.compared.binary_search(&position).is_ok();
    match response {
        Response::Takes(arc) if arc.is_refusal != planned.is_refusal => {
            // A handler need not notice that its event was refused.
            (arc.is_refusal && !was_compared).then_some(LARGE)
        }
        Response::Takes(arc) if arc.error.is_some() != planned.error.is_some() => None,
        Response::Takes(arc) if arc.output == planned.output => Some(0),
        Response::Takes(_) if was_compared => None,
        Response::Takes(_) => Some(SMALL),
        Response::Outside { reads_wrong_value: false } => Some(0),
        Response::Outside { .. } | Response::Unlisted | Response::Unknown => {
            Some(if was_compared { LARGE } else { SMALL })
        }
    }
}

/// The penalty for the system being in `actual`, given that the checks for `expected` passed.
pub(super) fn checks_passed(table: &Table, expected: NodeId, actual: &Place) -> Option<Penalty> {
    let module = table.module;
    let has = |check: Option<HandlerId>| check.is_some_and(|check| module.has(check));
    let state = table[expected].state;
    let other = state_at(table, expected, actual);
    let mut checks = table[state].checks.iter().filter(|check| module.has(**check));
    if *actual == Place::Node(expected) {
        Some(0)
    } else if state != other && has(module.state) {
        None
    } else if checks.clone().any(|check| !table[other].checks.contains(check)) {
        Some(LARGE)
    } else if has(module.invariant) || checks.next().is_some() {
        Some(SMALL)
    } else {
        Some(0)
    }
}

/// The state of a machine in `place`, when the model is in `expected`.
pub(crate) fn state_at(table: &Table, expected: NodeId, place: &Place) -> StateId {
    match place {
        Place::Node(node) => table[*node].state,
        Place::Outside(_) => table[expected].state,
    }
}

/// Whether the call that failed is the one that takes the step.
pub(super) fn is_in_handler(attempt: &TableAttempt) -> bool {
    matches!(attempt.call, Call::Step(_))
}

/// The penalty for `response` being why a step's handler failed, or `None` if it cannot be why.
pub(super) fn handler_failed(planned: &Arc, cause: &Cause, response: Response) -> Option<Penalty> {
    let arc = match response {
        Response::Takes(arc) => arc,
        Response::Unlisted if matches!(cause, Cause::WrongOutput { .. }) => return Some(LARGE),
        Response::Unlisted => return Some(SMALL),
        // The table cannot say what the step does with that value, only that the value matters.
        Response::Outside { reads_wrong_value } => return reads_wrong_value.then_some(SLIGHT),
        Response::Unknown => return None,
    };
    match cause {
        Cause::WrongOutput { actual, .. } if arc.output == actual.as_deref() => Some(0),
        Cause::WrongOutput { .. } => arc.output.is_none().then_some(LARGE),
        Cause::WrongError { actual: None, .. } => arc.error.is_none().then_some(0),
        Cause::WrongError { actual: Some(error), .. } | Cause::ReturnedError(error)
            if arc.error.is_some() || planned.error.is_some() =>
        {
            let is_predicted = arc.error.is_some_and(|start| error.begins_with(start));
            if is_predicted { Some(0) } else { arc.is_refusal.then_some(SMALL) }
        }
        _ if arc.is_refusal != planned.is_refusal => Some(SMALL),
        _ if arc.is_refusal => None,
        // The handler may compare the output itself.
        _ if arc.output != planned.output => Some(SMALL),
        _ => Some(LARGE),
    }
}

/// The penalty for the system being in `actual` as the reason why a check or `finish` failed.
pub(super) fn check_failed(
    table: &Table,
    handler: Option<HandlerId>,
    cause: &Cause,
    actual: StateId,
) -> Option<Penalty> {
    let state = &table[actual];
    match cause {
        Cause::WrongState { actual, .. } => (state.name == actual).then_some(0),
        // The check holds in that state too, so it would have to be about the values.
        _ if handler.is_some_and(|check| state.checks.contains(&check)) => Some(2 * SMALL),
        _ => Some(SMALL),
    }
}
