//! What the system chooses: answers that it may give, and moves that it makes by itself.
//!
//! Each such transition gets an event of its own. The interpreter and the planners then treat it as
//! any other step, and it never competes with another transition for priority.

use std::time::Duration;

use super::{Chooser, Event, Guard, Model, TransitionId, Trigger};
use crate::diagnostic::Diagnostics;

/// The longest `within`, which keeps sums of deadlines far from overflow.
pub const LONGEST_WITHIN: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

impl Model {
    /// Whether any transition has `by = "system"`.
    pub fn has_choices(&self) -> bool {
        self.events.iter().any(|event| event.chooser != Chooser::Test)
    }

    /// The name of a move: its output, or else its target, in brackets.
    pub(super) fn move_name(&self, id: TransitionId) -> String {
        let transition = &self.transitions[id];
        let target = &self.states[transition.to].name;
        format!("({})", transition.details.output.as_ref().unwrap_or(target))
    }
}

/// Gives each answer a copy of its event, and reports keys that do not go with `by`. The events'
/// arguments must have been listed.
pub(super) fn resolve(model: &mut Model, found: &mut Diagnostics) {
    for transition in &mut model.transitions {
        let details = &transition.details;
        let mut error = |message: &str, help: &str| found.error(&transition.place, message, help);
        let event = match transition.trigger {
            Trigger::Event(event) => Some(&model.events[event]),
            _ => None,
        };
        let is_move = event.is_some_and(|event| event.chooser == Chooser::Move);
        if details.within.is_some() && !is_move {
            let help = "give the transition `by = \"system\"` and no `event`, or remove `within`";
            error("only a move that the system makes by itself can have `within`", help);
        }
        if !details.is_by_system {
            continue;
        }
        let Some(event) = event.filter(|event| !event.is_raised) else {
            let message = "the system cannot choose a branch, or a transition within a step";
            error(message, "put `by` on the transitions that begin the step, one for each outcome");
            continue;
        };
        if matches!(transition.guard, Some(Guard::Else)) {
            error("a transition with `by` cannot have the guard `else`", "write the condition out");
        }
        if is_move && (details.error.is_some() || !details.with.is_empty()) {
            error("a move has no event, so it has no `error` or `with`", "give it an `output`");
        }
        if !is_move {
            let copy = Event { chooser: Chooser::Answer, ..event.clone() };
            transition.trigger = Trigger::Event(model.events.push(copy));
        }
    }
    if model.has_choices() {
        let transitions = model.transitions.iter().map(|transition| &transition.details.known);
        for known in transitions.chain(model.markers.iter().map(|one| &one.known)).flatten() {
            let message = "a model with `by = \"system\"` cannot have known defects";
            let help = "no test could keep the system from the defect; model what it does today";
            found.error(&known.place, message, help);
        }
    }
}
