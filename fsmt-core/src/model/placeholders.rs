//! Warns of an output or an event such as `"size {len}"`, whose author expected the value of `len`
//! to be filled in.

use super::{Model, Transition, Trigger};
use crate::diagnostic::Diagnostics;

pub(super) fn check(model: &Model, found: &mut Diagnostics) {
    for transition in &model.transitions {
        let Transition { event, details, place, .. } = transition;
        if let Some(output) = &details.output
            && let Some(name) =
                placeholders(output).find(|name| is_declared(model, transition, name))
        {
            let message =
                format!("the output `{output}` is plain text, and `{name}` is not filled in");
            found.warn(place, message, format!("for its value, write `returns = \"{name}\"`"));
        }
        if let Some(name) = placeholders(event).find(|name| is_declared(model, transition, name)) {
            let message =
                format!("the event `{event}` is plain text, and `{name}` is not filled in");
            found.warn(place, message, "give an event parameters like `with = { key = [1, 2] }`");
        }
    }
}

/// The names in placeholders, such as `len` in `{len}`, `${len}` or `$len`.
fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    let rests = text.split(['{', '$']).skip(1).map(str::trim_start);
    rests.filter_map(|rest| rest.split(|c: char| !c.is_alphanumeric() && c != '_').next())
}

fn is_declared(model: &Model, transition: &Transition, name: &str) -> bool {
    let parameters = match transition.trigger {
        Trigger::Event(event) => &model.events[event].parameters[..],
        _ => &[],
    };
    model.variables.iter().chain(parameters).any(|one| one.name.text == name)
}
