//! Lists what each state does on which event: its `on`, `always`, `after`, `onDone` and `invoke`.

use std::collections::HashMap;

use fsmt_core::diagnostic::Diagnostic;

use super::code::label;
use super::tree::{State, Tree};
use crate::foreign::value::{Kind, Value};

/// The transitions of one state for one event or wildcard.
pub(super) struct Handler<'v> {
    pub state: usize,
    /// Empty for `always`.
    pub event: String,
    pub origin: Origin,
    pub config: &'v Value,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Key,
    /// Version 4's list of transitions, in which a wildcard is tried in its turn.
    List,
    /// The state's own timer or service. Another state's event of the same name is a different event.
    Private,
}

pub(super) fn list<'v>(tree: &Tree<'v>) -> Result<Vec<Handler<'v>>, Diagnostic> {
    let mut handlers = Vec::new();
    for (index, state) in tree.states.iter().enumerate() {
        handlers.extend(of_state(index, state)?);
    }
    for Handler { event, .. } in &mut handlers {
        let id = event.strip_prefix("xstate.").unwrap_or(event).strip_prefix("done.state.");
        if let Some(state) = id.and_then(|id| tree.with_id(id)) {
            *event = tree.done_event(state);
        }
    }
    // `onDone` comes last, so that its event is not taken for an id above.
    for (state, State { config, .. }) in tree.states.iter().enumerate() {
        let position = handlers
            .partition_point(|one| (one.state, one.origin == Origin::Private) <= (state, false));
        if let Some(config) = config.get("onDone") {
            handlers.insert(
                position,
                Handler { state, event: tree.done_event(state), origin: Origin::Key, config },
            );
        }
    }
    name_private_events(tree, &mut handlers);
    Ok(handlers)
}

fn of_state<'v>(
    index: usize,
    State { config, name, .. }: &State<'v>,
) -> Result<Vec<Handler<'v>>, Diagnostic> {
    let mut handlers = Vec::new();
    let mut add = |event: String, origin: Origin, config: Option<&'v Value>| {
        handlers.extend(config.map(|config| Handler { state: index, event, origin, config }));
    };
    for on in config.one_or_more("on") {
        let object = on.object()?;
        match object.get("event").filter(|_| !config.get("on").is_some_and(Value::is_object)) {
            Some(event) => {
                add(event.word()?.map(|word| word.text).unwrap_or_default(), Origin::List, Some(on))
            }
            None => object
                .entries
                .iter()
                .for_each(|(event, one)| add(event.clone(), Origin::Key, Some(one))),
        }
    }
    add(String::new(), Origin::Key, config.get("always"));
    for after in config.one_or_more("after") {
        let object = after.object()?;
        match object.get("delay").filter(|_| !config.get("after").is_some_and(Value::is_object)) {
            Some(Value { kind: Kind::Integer(delay), .. }) => {
                add(format!("after {delay}"), Origin::Private, Some(after))
            }
            Some(delay) => add(
                format!("after {}", label(delay).unwrap_or_else(|| "a delay".to_owned())),
                Origin::Private,
                Some(after),
            ),
            None => object
                .entries
                .iter()
                .for_each(|(delay, one)| add(format!("after {delay}"), Origin::Private, Some(one))),
        }
    }
    for invoke in config.one_or_more("invoke") {
        let invoke = invoke.object()?;
        let service = invoke
            .text("id")?
            .or(invoke.get("src").and_then(label))
            .unwrap_or_else(|| name.text.clone());
        for (key, prefix) in
            [("onDone", "done.invoke"), ("onError", "error.platform"), ("onSnapshot", "snapshot")]
        {
            add(format!("{prefix}.{service}"), Origin::Private, invoke.get(key));
        }
    }
    Ok(handlers)
}

/// Adds the state's name to a timer's or a service's event, as in `after 500 in idle`, if another state
/// that can be active at the same time has an event of the same name.
fn name_private_events(tree: &Tree<'_>, handlers: &mut [Handler<'_>]) {
    // For each event and state: the children, and the state itself, at or inside which it is private.
    let mut holders: HashMap<(String, usize), Vec<usize>> = HashMap::new();
    for handler in handlers.iter().filter(|one| one.origin == Origin::Private) {
        let mut inner = handler.state;
        for outer in tree.lineage(handler.state) {
            let known = holders.entry((handler.event.clone(), outer)).or_default();
            if known.last() != Some(&inner) {
                known.push(inner);
            }
            inner = outer;
        }
    }
    for handler in handlers.iter_mut().filter(|one| one.origin == Origin::Private) {
        let is_shared = |outer: usize| {
            let known = &holders[&(handler.event.clone(), outer)];
            known.len() > 1 && (known[0] == outer || tree.states[outer].kind == "parallel")
        };
        if tree.lineage(handler.state).any(is_shared) {
            handler.event += &format!(" in {}", tree.states[handler.state].name.text);
        }
    }
}

impl Handler<'_> {
    /// The beginning of the events that a wildcard takes. Only version 5 has `prefix.*`.
    pub fn wildcard(&self, is_version_4: bool) -> Option<&str> {
        self.event
            .strip_suffix('*')
            .filter(|prefix| prefix.is_empty() || (prefix.ends_with('.') && !is_version_4))
    }

    /// A state tries its exact events first, and then its wildcards from the longest to the shortest.
    pub fn priority(&self, is_version_4: bool) -> usize {
        let prefix = self.wildcard(is_version_4).filter(|_| self.origin != Origin::List);
        prefix.map_or(0, |prefix| usize::MAX - prefix.len())
    }
}
