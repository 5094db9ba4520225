//! Parses every expression of a model.

use std::collections::HashMap;

use super::{Vocabulary, parse_guard, parse_returns, parse_set};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Guard, Model, StateId, Trigger};

pub(in crate::model) fn resolve(
    model: &mut Model,
    states: &HashMap<String, StateId>,
    found: &mut Diagnostics,
) {
    let everywhere =
        Vocabulary { variables: &model.variables, parameters: &[], states: Some(states) };
    for transition in &mut model.transitions {
        let vocabulary = match transition.trigger {
            Trigger::Event(id) => {
                Vocabulary { parameters: &model.events[id].parameters, ..everywhere }
            }
            _ => everywhere,
        };
        let details = &transition.details;
        transition.guard = details.guard.as_ref().and_then(|word| match word.text.trim() {
            "else" => Some(Guard::Else),
            _ => ok_or_report(parse_guard(word, vocabulary), found).map(Guard::When),
        });
        let set =
            details.set.as_ref().and_then(|word| ok_or_report(parse_set(word, vocabulary), found));
        transition.set = set.unwrap_or_default();
        if let Some(word) = &details.returns {
            transition.returns = ok_or_report(parse_returns(word, vocabulary), found);
            if details.output.is_some() {
                found.error(
                    &word.place,
                    "a transition has `output` or `returns`, not both",
                    "remove one",
                );
            }
        }
    }
    for actions in model.states.iter_mut().flat_map(|state| [&mut state.entry, &mut state.exit]) {
        let set =
            actions.code.as_ref().and_then(|word| ok_or_report(parse_set(word, everywhere), found));
        actions.set = set.unwrap_or_default();
    }
}

fn ok_or_report<T>(parsed: Result<T, Diagnostic>, found: &mut Diagnostics) -> Option<T> {
    parsed.map_err(|error| found.push(error)).ok()
}
