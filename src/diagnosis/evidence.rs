//! What one call to a handler says for or against the system being in some other node.
//!
//! Outputs, refusals and `state` are hard evidence. What a check or a handler asserts is not
//! known, so those only add doubt.

use crate::cause::Cause;
use crate::machine::{Arc, HandlerId, Machine, NodeId};
use crate::trial::{Call, Trial};

/// How much must be assumed for a fault to be the cause. Only the order of sums matters.
pub(super) type Doubt = usize;

pub(super) const SLIGHT: Doubt = 1;
pub(super) const STRONG: Doubt = 3;

/// What a machine in some node does with a step's event.
#[derive(Clone, Copy)]
pub(super) enum Response {
    Takes(&'static Arc),
    /// The model does not say.
    Unlisted,
    /// The tables do not say.
    Unknown,
}

impl Response {
    pub fn of(machine: &Machine, node: NodeId, planned: &'static Arc) -> Self {
        if node == planned.from {
            return Self::Takes(planned);
        }
        let mut arcs = machine.arcs_from(node).iter().filter(|arc| arc.label == planned.label);
        match arcs.clone().find(|arc| arc.action == planned.action).or_else(|| arcs.next()) {
            Some(arc) if !arc.is_ambiguous || arc.action == planned.action => Self::Takes(arc),
            None if machine.is_whole => Self::Unlisted,
            _ => Self::Unknown,
        }
    }
}

/// The doubt that a step's handler raises by passing, or `None` if it rules the response out.
pub(super) fn handler_passed(trial: &Trial, position: usize, response: Response) -> Option<Doubt> {
    let planned = trial.path.arcs[position - 1];
    let was_compared = trial.compared.binary_search(&position).is_ok();
    match response {
        Response::Takes(arc) if arc.is_refusal != planned.is_refusal => {
            // A handler need not notice that its event was refused.
            (arc.is_refusal && !was_compared).then_some(STRONG)
        }
        Response::Takes(arc) if arc.error.is_some() != planned.error.is_some() => None,
        Response::Takes(arc) if arc.output == planned.output => Some(0),
        Response::Takes(_) if was_compared => None,
        Response::Takes(_) => Some(SLIGHT),
        Response::Unlisted | Response::Unknown => Some(if was_compared { STRONG } else { SLIGHT }),
    }
}

/// The same for the checks after a step, had the system been in `actual`.
pub(super) fn checks_passed(machine: &Machine, expected: NodeId, actual: NodeId) -> Option<Doubt> {
    let (state, other) = (machine[expected].state, machine[actual].state);
    let mut checks = machine[state].checks.iter().filter(|check| machine.has(Some(**check)));
    if expected == actual {
        Some(0)
    } else if state != other && machine.has(machine.state) {
        None
    } else if checks.clone().any(|check| !machine[other].checks.contains(check)) {
        Some(STRONG)
    } else if machine.has(machine.invariant) || checks.next().is_some() {
        Some(SLIGHT)
    } else {
        Some(0)
    }
}

/// Whether the call that failed is the one that takes the step.
pub(super) fn is_in_handler(trial: &Trial) -> bool {
    matches!(trial.call, Call::Step(_))
}

/// The doubt that the response is why a step's handler failed, or `None` if it cannot be.
pub(super) fn handler_failed(planned: &Arc, cause: &Cause, response: Response) -> Option<Doubt> {
    let arc = match response {
        Response::Takes(arc) => arc,
        Response::Unlisted if matches!(cause, Cause::WrongOutput { .. }) => return Some(STRONG),
        Response::Unlisted => return Some(SLIGHT),
        Response::Unknown => return None,
    };
    match cause {
        Cause::WrongOutput { actual } if arc.output == actual.as_deref() => Some(0),
        Cause::WrongOutput { .. } => arc.output.is_none().then_some(STRONG),
        Cause::WrongError { .. } | Cause::ReturnedError(_) if arc.error != planned.error => Some(0),
        _ if arc.is_refusal != planned.is_refusal => Some(SLIGHT),
        _ if arc.is_refusal => None,
        // The handler may compare the output itself.
        _ if arc.output != planned.output => Some(SLIGHT),
        _ => Some(STRONG),
    }
}

/// The same for a check, or for `finish`, which has no handler.
pub(super) fn check_failed(
    machine: &Machine,
    handler: Option<HandlerId>,
    cause: &Cause,
    actual: NodeId,
) -> Option<Doubt> {
    let state = &machine[machine[actual].state];
    match cause {
        Cause::WrongState { actual } => (state.name == actual).then_some(0),
        // The check holds in that state too, so it would have to be about the values.
        _ if handler.is_some_and(|check| state.checks.contains(&check)) => Some(2 * SLIGHT),
        _ => Some(SLIGHT),
    }
}
