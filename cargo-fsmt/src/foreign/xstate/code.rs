//! What a machine's guards and actions do, as far as the file shows it.

use std::collections::{BTreeSet, HashMap};

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::source::{Place, Word};

use super::function::constant;
use super::tree::{ROOT, Tree};
use crate::foreign::chart::unrepresentable;
use crate::foreign::script::Placed;
use crate::foreign::script::js::{Effect, Js, Statement};
use crate::foreign::value::{Kind, Object, Value};

/// Guards and actions may name each other, even in a cycle.
const MOST_NESTED: usize = 4;

/// What a list of actions does.
#[derive(Default)]
pub(super) struct Actions {
    pub raise: Vec<Word>,
    pub statements: Vec<Placed>,
    /// The names of the actions that the model does not run.
    pub others: Vec<String>,
}

pub(super) struct Code<'v> {
    tree: &'v Tree<'v>,
    guards: HashMap<&'v str, &'v Value>,
    actions: HashMap<&'v str, &'v Value>,
    /// The context's keys, each with its initial value.
    context: Vec<(String, Option<Js>)>,
    /// The names of the actions that are defined elsewhere, and so may change the context.
    pub unseen: BTreeSet<String>,
}

/// The name of a guard, an action or a service: a string, or the `type` of an object.
pub(super) fn label(value: &Value) -> Option<String> {
    let word = value.partial_object().map_or_else(|| value.word(), |object| object.word("type"));
    Some(word.ok()??.text)
}

/// A guard in words. One guard with two sets of parameters is two conditions.
pub(super) fn guard_label(guard: &Value) -> Option<String> {
    let plain = |text: &str| {
        text.replace(['"', '{', '}'], "").split_whitespace().collect::<Vec<_>>().join(" ")
    };
    Some(match &guard.kind {
        Kind::Function(function) => function.label.clone(),
        Kind::Call(name, arguments) => {
            let inner = arguments.iter().flat_map(Value::one_or_more);
            let inner: Vec<String> =
                inner.map(|one| guard_label(one).unwrap_or_else(|| plain(one.raw()))).collect();
            format!("{name}({})", inner.join(", "))
        }
        Kind::Unknown => guard.raw().to_owned(),
        _ => {
            let params = guard.partial_object().and_then(|object| object.get("params"));
            label(guard)?
                + &params.map(|params| format!("({})", plain(params.raw()))).unwrap_or_default()
        }
    })
}

/// The keys and values of an object, or of the object that a function returns.
fn fields(value: &Value) -> Option<Vec<(String, Option<Js>)>> {
    let field = |(key, value): &(String, Value)| match &value.kind {
        Kind::Function(function) => (key.clone(), function.result.clone()),
        other => (key.clone(), constant(other)),
    };
    let mut fields: Vec<(String, Option<Js>)> = match &value.kind {
        Kind::Function(function) => function.fields.clone()?,
        _ => value.object().ok()?.entries.iter().map(field).collect(),
    };
    fields.iter_mut().for_each(|(key, _)| *key = key.replace('$', "_"));
    Some(fields)
}

fn statement(name: String, value: Option<Js>, place: &Place) -> Placed {
    let text = format!("assign {name}");
    let effect = match value {
        Some(value) => Effect::Assigns { name, value },
        None => Effect::Unknown { changes: vec![name] },
    };
    (Statement { effect, text }, place.clone())
}

impl<'v> Code<'v> {
    pub fn new(tree: &'v Tree<'v>, implementations: &'v [Value]) -> Self {
        let defined = |key: &str| {
            let lists = implementations
                .iter()
                .filter_map(|one| one.partial_object()?.get(key)?.partial_object());
            lists
                .flat_map(|list| list.entries)
                .map(|(name, value)| (name.as_str(), value))
                .collect()
        };
        let mut context =
            tree.states[ROOT].config.get("context").and_then(fields).unwrap_or_default();
        // A function that makes the context reads the machine's input, and not the context.
        for (_, value) in &mut context {
            value.take_if(|value| value.names().next().is_some());
        }
        Self {
            tree,
            guards: defined("guards"),
            actions: defined("actions"),
            context,
            unseen: BTreeSet::new(),
        }
    }

    /// The statements that set up the context. If some actions are unseen, a key that no other action
    /// assigns is probably theirs to change, and so is unknown.
    pub fn setup(&self, assigned: &BTreeSet<String>) -> Vec<Placed> {
        let place = self.tree.states[ROOT].config.get("context").map(|context| &context.place);
        let place = place.unwrap_or(&self.tree.states[ROOT].name.place);
        let is_trusted = |name: &String| self.unseen.is_empty() || assigned.contains(name);
        let known = self
            .context
            .iter()
            .map(|(name, value)| (name.clone(), value.clone().filter(|_| is_trusted(name))));
        let undeclared =
            assigned.iter().filter(|name| self.context.iter().all(|(own, _)| own != *name));
        known
            .chain(undeclared.map(|name| (name.clone(), None)))
            .map(|(name, value)| statement(name, value, place))
            .collect()
    }

    pub fn condition(&self, guard: &Value) -> Option<Js> {
        self.nested_condition(guard, 0).filter(|js| js.all().len() < 1000)
    }

    fn nested_condition(&self, guard: &Value, depth: usize) -> Option<Js> {
        let inner = |guard: &Value| {
            (depth < MOST_NESTED).then(|| self.nested_condition(guard, depth + 1))?
        };
        let all = |operator: &'static str, operands: Option<Vec<Js>>| {
            operands
                .filter(|all| all.len() < 50)?
                .into_iter()
                .reduce(|left, right| Js::joined(operator, left, right))
        };
        match &guard.kind {
            Kind::Function(function) => function.result.clone(),
            Kind::Call(name, arguments) => match (name.as_str(), arguments.first()?) {
                ("not", guard) => Some(Js::Not(inner(guard)?.grouped().into())),
                ("and", list) => all("&&", list.array().ok()?.iter().map(inner).collect()),
                ("or", list) => all("||", list.array().ok()?.iter().map(inner).collect()),
                ("stateIn", value) => {
                    let states = self.tree.states_named(ROOT, value).ok()?;
                    all(
                        "&&",
                        Some(
                            states
                                .iter()
                                .map(|state| Js::In(self.tree.states[*state].name.text.clone()))
                                .collect(),
                        ),
                    )
                }
                _ => None,
            },
            _ => inner(self.guards.get(label(guard)?.as_str())?),
        }
    }

    pub fn actions(
        &mut self,
        list: &[&Value],
        found: &mut Diagnostics,
    ) -> Result<Actions, Diagnostic> {
        let mut all = Actions::default();
        for &written in list {
            let name = label(written);
            let defined = name.as_deref().and_then(|name| self.actions.get(name).copied());
            let action = defined.unwrap_or(written);
            let object = action.partial_object();
            match (&action.kind, name.as_deref()) {
                (Kind::Null, _) => {}
                (Kind::Call(callee, arguments), _) => {
                    if !self.call(callee, arguments, action, &mut all, found)? {
                        all.others.push(name.unwrap_or_else(|| callee.clone()));
                    }
                }
                (Kind::Object(_), Some("xstate.raise" | "raise")) => {
                    let options = object
                        .and_then(|object| object.get("params"))
                        .unwrap_or(action)
                        .object()?;
                    all.raise.extend(raised(options.get("event"), Some(options), action)?);
                }
                (Kind::Function(_), _) => {
                    all.others.push(name.unwrap_or_else(|| "inline".to_owned()))
                }
                _ => {
                    let name = name.unwrap_or_else(|| "inline".to_owned());
                    self.unseen.insert(name.clone());
                    all.others.push(name);
                }
            }
        }
        Ok(all)
    }

    /// Adds what one of XState's own actions does, and returns whether that is all that it does.
    fn call(
        &mut self,
        callee: &str,
        arguments: &[Value],
        action: &Value,
        all: &mut Actions,
        found: &mut Diagnostics,
    ) -> Result<bool, Diagnostic> {
        let place = &action.place;
        let options = arguments.get(1).and_then(Value::partial_object);
        match callee {
            "assign" => {
                let unknown =
                    || self.context.iter().map(|(name, _)| (name.clone(), None)).collect();
                let fields =
                    in_safe_order(arguments.first().and_then(fields).unwrap_or_else(unknown));
                all.statements
                    .extend(fields.into_iter().map(|(name, value)| statement(name, value, place)));
                return Ok(true);
            }
            "raise" => all.raise.extend(raised(arguments.first(), options, action)?),
            "send" if options.is_none_or(|options| options.get("to").is_none()) => {
                let event = raised(arguments.first(), options, action)?;
                if event.is_some() {
                    found.warn(
                        place,
                        "this is read as a `raise`, and so handled within the same step",
                        "remove it if a test should send the event",
                    );
                }
                all.raise.extend(event);
            }
            "enqueueActions" | "choose" | "pure" => {
                let changed = self.context.iter().map(|(name, _)| name.clone());
                all.statements.extend(changed.map(|name| statement(name, None, place)));
                let message =
                    format!("what `{callee}` assigns and raises is not part of the imported model");
                found.warn(place, message, "write it as transitions with guards and plain actions");
                return Ok(false);
            }
            "send" | "sendTo" | "sendParent" | "forwardTo" | "respond" | "emit" | "log"
            | "cancel" | "stop" | "stopChild" | "spawnChild" => return Ok(false),
            _ => {
                self.unseen.insert(callee.to_owned());
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The event of a `raise`. A delayed event is an ordinary one, which a test sends.
fn raised(
    event: Option<&Value>,
    options: Option<Object<'_>>,
    action: &Value,
) -> Result<Option<Word>, Diagnostic> {
    if options.is_some_and(|options| options.get("delay").is_some()) {
        return Ok(None);
    }
    let name = event.and_then(label).ok_or_else(|| {
        unrepresentable(&action.place, "an event with a computed name", "name it in `event`")
    })?;
    Ok(Some(Word::new(name, &action.place)))
}

/// `assign` computes all its values from the old context, so each key is assigned only after the values
/// that read it. Keys that read each other become unknown.
fn in_safe_order(mut fields: Vec<(String, Option<Js>)>) -> Vec<(String, Option<Js>)> {
    let mut ordered = Vec::new();
    while !fields.is_empty() {
        let is_read = |name: &String| {
            let mut others = fields
                .iter()
                .filter(|(other, _)| other != name)
                .filter_map(|(_, value)| value.as_ref());
            others.any(|value| value.names().any(|read| read == name))
        };
        match fields.iter().position(|(name, _)| !is_read(name)) {
            Some(free) => ordered.push(fields.remove(free)),
            None => ordered.extend(fields.drain(..).map(|(name, _)| (name, None))),
        }
    }
    ordered
}
