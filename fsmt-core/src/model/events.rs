//! Events: their parameters, and which of them the machine raises itself.

use std::collections::{HashMap, HashSet};

use super::expr::{Expr, Term};
use super::{EventId, Guard, Kind, Model, Transition, Trigger, Type, Variable, show_all};
use crate::diagnostic::Diagnostics;
use crate::source::Word;
use crate::text::suggestion;

/// The most sets of arguments that one event may have.
const MOST_ARGUMENTS: usize = 100_000;
/// A range wider than this is tried only at its two ends, unless an expression reads the parameter.
const WIDEST_TRIED_IN_FULL: u64 = 64;

#[derive(Clone, Debug)]
pub struct Event {
    pub name: String,
    /// The parameters from the `with` of all the event's transitions, each with the values to try.
    pub parameters: Vec<Variable>,
    /// Whether the machine raises it, in which case no test sends it.
    pub is_raised: bool,
    pub chooser: Chooser,
}

/// Who decides that a step is taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chooser {
    Test,
    /// The system, as its answer to the test's event of the same name.
    Answer,
    /// The system, with no event from the test.
    Move,
}

impl Event {
    /// Whether the event has a handler of its own, by which tests send it.
    pub fn is_sent(&self) -> bool {
        !self.is_raised && self.chooser == Chooser::Test
    }

    fn new(name: &str, chooser: Chooser) -> Self {
        Self { name: name.to_owned(), parameters: Vec::new(), is_raised: false, chooser }
    }

    /// Every combination of arguments. An event without parameters has one, the empty combination.
    pub fn arguments(&self) -> Vec<Vec<i64>> {
        self.parameters.iter().fold(vec![Vec::new()], |heads, parameter| {
            let longer = |head: &Vec<i64>| -> Vec<Vec<i64>> {
                parameter.listed.iter().map(|value| [head, &[*value][..]].concat()).collect()
            };
            heads.iter().flat_map(longer).collect()
        })
    }

    /// How many combinations [`Self::arguments`] lists.
    pub fn argument_count(&self) -> usize {
        self.parameters.iter().map(|parameter| parameter.listed.len()).product()
    }

    /// The combination at this position in [`Self::arguments`].
    pub fn nth_arguments(&self, mut position: usize) -> Vec<i64> {
        let mut args = vec![0; self.parameters.len()];
        for (arg, parameter) in args.iter_mut().zip(&self.parameters).rev() {
            *arg = parameter.listed[position % parameter.listed.len()];
            position /= parameter.listed.len();
        }
        args
    }

    /// The inverse of [`Self::nth_arguments`].
    pub fn position_of(&self, args: &[i64]) -> usize {
        self.parameters.iter().zip(args).fold(0, |position, (Variable { listed, .. }, arg)| {
            position * listed.len() + listed.iter().position(|one| one == arg).unwrap_or(0)
        })
    }

    /// The event with its arguments, such as `put(key = 1)`.
    pub fn show(&self, args: &[i64]) -> String {
        match args {
            [] => self.name.clone(),
            _ => format!("{}({})", self.name, show_all(&self.parameters, args)),
        }
    }

    /// Parses the arguments of `put(key = 1)` or `put(1)`. Returns `None` if `text` is not a call
    /// of this event.
    pub fn read(&self, text: &str) -> Option<Result<Vec<i64>, String>> {
        let list = text.strip_prefix(&self.name)?.trim().strip_prefix('(')?.strip_suffix(')')?;
        let given: Vec<&str> = list.split(',').map(str::trim).collect();
        let argument = |(position, parameter): (usize, &Variable)| {
            let name = &parameter.name.text;
            let named =
                given.iter().find_map(|one| one.strip_prefix(name)?.trim().strip_prefix('='));
            let text =
                named.or_else(|| given.get(position).copied().filter(|one| !one.contains('=')));
            let text = text.ok_or_else(|| format!("`{}` needs `{name}`", self.name))?.trim();
            let value = parameter.read(text.trim_matches('"'));
            value.ok_or_else(|| format!("`{name}` is {}, not `{text}`", parameter.kind.noun()))
        };
        match self.parameters.len() {
            0 => None,
            count if given.len() > count => {
                Some(Err(format!("`{}` has no more parameters than {count}", self.name)))
            }
            _ => Some(self.parameters.iter().enumerate().map(argument).collect()),
        }
    }
}

/// Creates the events, gives each transition its trigger, and resolves the names of raised events.
pub(super) fn resolve(model: &mut Model, found: &mut Diagnostics) {
    let mut ids: HashMap<String, EventId> = HashMap::new();
    for id in model.transitions.indices() {
        let move_name = model.transitions[id].details.is_by_system.then(|| model.move_name(id));
        let transition = &mut model.transitions[id];
        let is_branch = model.states[transition.from].is_choice();
        transition.trigger = match transition.event.as_str() {
            _ if is_branch => Trigger::Branch,
            _ if transition.details.is_always => Trigger::Always,
            "" if move_name.is_some() => {
                let name = move_name.unwrap_or_default();
                Trigger::Event(model.events.push(Event::new(&name, Chooser::Move)))
            }
            "" => {
                let help = "add `event = \"...\"`, `by = \"system\"` or `always = true`; only the branches of a choice go without";
                found.error(&transition.place, "this transition has no `event`", help);
                Trigger::Always
            }
            name => Trigger::Event(
                *ids.entry(name.to_owned())
                    .or_insert_with(|| model.events.push(Event::new(name, Chooser::Test))),
            ),
        };
        match (transition.trigger, transition.details.with.first()) {
            (Trigger::Event(event), _) => {
                add_parameters(&mut model.events[event], transition, found)
            }
            (_, Some(first)) => {
                found.error(&first.name.place, "only an event can have parameters", "remove `with`")
            }
            (_, None) => {}
        }
    }
    for parameter in model.events.iter().flat_map(|event| &event.parameters) {
        if model.variables.iter().any(|variable| variable.name.text == parameter.name.text) {
            let message = format!("`{}` is both a parameter and a variable", parameter.name.text);
            found.error(&parameter.name.place, message, "rename one");
        }
    }
    raised(model, &ids, found);
}

fn add_parameters(event: &mut Event, transition: &mut Transition, found: &mut Diagnostics) {
    for own in &transition.details.with {
        let known = event.parameters.iter().position(|other| other.name.text == own.name.text);
        let position = known.unwrap_or(event.parameters.len());
        match event.parameters.get_mut(position) {
            None => event.parameters.push(own.clone()),
            Some(first) if first.kind != own.kind => {
                let name = &own.name.text;
                let line = first.name.place.line();
                let message = format!(
                    "`{name}` is {} here, but {} on line {line}",
                    own.kind.noun(),
                    first.kind.noun()
                );
                found.error(
                    &own.name.place,
                    message,
                    "give a parameter one type throughout its event",
                );
            }
            Some(first) => {
                let mut names = first.names.clone();
                names.extend(own.names.iter().filter(|name| !first.names.contains(name)).cloned());
                if own.kind == Type::Name {
                    *first = Variable::enumeration(first.name.clone(), names);
                }
            }
        }
        transition.with.push(position);
    }
}

fn raised(model: &mut Model, ids: &HashMap<String, EventId>, found: &mut Diagnostics) {
    let Model { states, transitions, events, .. } = model;
    let mut look_up = |names: &[Word]| -> Vec<EventId> {
        let one = |name: &Word| {
            let Some(&id) = ids.get(&name.text) else {
                let known: Vec<&str> = events.iter().map(|event| &*event.name).collect();
                let message = format!("no transition takes the raised event `{}`", name.text);
                found.warn(&name.place, message, suggestion(&name.text, "events", &known));
                return None;
            };
            if !events[id].parameters.is_empty() {
                let message = format!("`{}` has parameters, so it cannot be raised", name.text);
                found.error(&name.place, message, "pass the values in variables");
            }
            events[id].is_raised = true;
            Some(id)
        };
        names.iter().filter_map(one).collect()
    };
    for transition in transitions.iter_mut() {
        transition.raised = look_up(&transition.details.raise);
    }
    for actions in states.iter_mut().flat_map(|state| [&mut state.entry, &mut state.exit]) {
        actions.raised = look_up(&actions.raise);
    }
    for id in states.indices().filter(|id| states[*id].completes).collect::<Vec<_>>() {
        let mut outer = states[id].parent;
        while let Some(state) = outer {
            let name = Word::new(format!("done.state.{}", states[state].name), &states[id].place);
            states[state].done = ids.contains_key(&name.text).then(|| look_up(&[name])[0]);
            outer = states[state].parent.filter(|parent| states[*parent].kind == Kind::Parallel);
        }
    }
}

/// Lists the values to try for each parameter. The expressions must have been parsed.
pub(super) fn list_arguments(model: &mut Model, found: &mut Diagnostics) {
    let mut transitions_of_event: HashMap<EventId, Vec<&Transition>> = HashMap::new();
    for transition in &model.transitions {
        if let Trigger::Event(event) = transition.trigger
            && !model.events[event].parameters.is_empty()
        {
            transitions_of_event.entry(event).or_default().push(transition);
        }
    }
    for (id, event) in model.events.iter_mut_enumerated() {
        for (position, parameter) in event.parameters.iter_mut().enumerate() {
            if parameter.kind != Type::Name {
                parameter.listed = values_to_try(&transitions_of_event[&id], position);
            }
        }
        let sizes = event.parameters.iter().map(|parameter| parameter.listed.len());
        if sizes.fold(1, usize::saturating_mul) > MOST_ARGUMENTS
            && let Some(widest) = event.parameters.iter().max_by_key(|one| one.listed.len())
        {
            let message =
                format!("`{}` has more than {MOST_ARGUMENTS} sets of arguments", event.name);
            let help =
                format!("narrow `{}`, or list only the values that matter", widest.name.text);
            found.error(&widest.name.place, message, help);
        }
    }
}

fn values_to_try(transitions_of_event: &[&Transition], position: usize) -> Vec<i64> {
    let is_parameter = |term: &Term| matches!(term, Term::Parameter(own) if *own == position);
    let is_read = transitions_of_event
        .iter()
        .any(|transition| expressions(transition).any(|one| one.has(&is_parameter)));
    let mut values = Vec::new();
    let mut seen = HashSet::new();
    let declared =
        transitions_of_event.iter().flat_map(|one| one.with.iter().zip(&one.details.with));
    for (_, own) in declared.filter(|(own, _)| **own == position) {
        let more: Vec<i64> = match own {
            _ if !own.listed.is_empty() => own.listed.clone(),
            _ if !is_read && own.max.abs_diff(own.min) > WIDEST_TRIED_IN_FULL => {
                vec![own.min, own.max]
            }
            _ => (own.min..=own.max).take(MOST_ARGUMENTS + 1).collect(),
        };
        values.extend(more.into_iter().filter(|value| seen.insert(*value)));
        if values.len() > MOST_ARGUMENTS {
            break;
        }
    }
    values
}

fn expressions(transition: &Transition) -> impl Iterator<Item = &Expr> {
    let guard = transition.guard.iter().filter_map(|guard| match guard {
        Guard::When(guard) => Some(guard),
        Guard::Else => None,
    });
    guard.chain(transition.set.iter().map(|one| &one.value)).chain(&transition.returns)
}
