//! Turns a draft into a model: looks every name up and reports all that is wrong.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::Path;

use index_vec::IndexVec;

use super::draft::{Draft, DraftStart, DraftState, DraftTransition, DraftValue};
use super::wildcard::{self, STAR};
use super::{
    End, Kind, Model, Start, State, StateId, Transition, Trigger, Values, VariableId, choices,
    events, expr, lookalikes, nesting, placeholders, references,
};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Word;
use crate::text::closest;

/// The most transitions that a model may have, once `from` lists are spread out.
const MOST_TRANSITIONS: usize = 1_000_000;

/// Checks `draft`, which must have a source. `found` holds the reader's own diagnostics.
pub fn resolve(draft: &Draft, found: Diagnostics) -> Result<Model, Diagnostics> {
    let stem = Path::new(&draft.sources[0].name).file_stem().unwrap_or_default().to_string_lossy();
    let model = Model {
        name: draft.name.clone().unwrap_or_else(|| stem.into_owned()),
        sources: draft.sources.clone(),
        states: IndexVec::new(),
        transitions: IndexVec::new(),
        events: IndexVec::new(),
        variables: draft.variables.clone(),
        starts: IndexVec::new(),
        finals: Vec::new(),
        test_ends: Vec::new(),
        markers: IndexVec::new(),
        paths: draft.paths.clone(),
        refuses_unlisted: draft.refuses_unlisted,
        is_chart: false,
        fall_through: draft.fall_through,
        first_wins: draft.first_wins,
        regions_first: draft.regions_first.unwrap_or_default(),
        is_learned: draft.is_learned,
        joins_outputs: draft.joins_outputs
            || draft
                .states
                .iter()
                .any(|state| state.entry.output.is_some() || state.exit.output.is_some()),
        setting_prefix: draft.setting_prefix,
        warnings: Diagnostics::default(),
    };
    let has_wildcard = wildcard::applies(draft);
    let mut resolver = Resolver { draft, model, found, by_name: HashMap::new(), has_wildcard };
    resolver.named_states();
    resolver.declared_states();
    resolver.declarations();
    resolver.transitions();
    resolver.starts_and_ends();
    let Resolver { mut model, mut found, by_name, .. } = resolver;
    references::resolve(draft, &mut model, &mut found);
    events::resolve(&mut model, &mut found);
    expr::resolve(&mut model, &by_name, &mut found);
    events::list_arguments(&mut model, &mut found);
    choices::resolve(&mut model, &mut found);
    model.is_chart = is_chart(&model);
    nesting::check(&model, &mut found);
    placeholders::check(&model, &mut found);
    lookalikes::check(&model, &mut found);
    check_weights(&model, &mut found);
    check_duplicates("marker", draft.markers.iter().map(|marker| &marker.name), &mut found);
    check_duplicates("path", draft.paths.iter().map(|path| &path.name), &mut found);
    let ids = draft
        .transitions
        .iter()
        .map(|t| &t.details)
        .chain(draft.details.iter().map(|d| &d.details));
    check_duplicates("id", ids.filter_map(|details| details.id.as_ref()), &mut found);
    found.sort();
    // The transitions of one `from` list would each report the same mistake.
    let start = |d: &Diagnostic| d.place.as_ref().map(|place| place.range.start);
    found.0.dedup_by(|a, b| a.message == b.message && start(a) == start(b));
    if found.has_errors() {
        return Err(found);
    }
    Ok(Model { warnings: found, ..model })
}

struct Resolver<'a> {
    draft: &'a Draft,
    model: Model,
    found: Diagnostics,
    by_name: HashMap<String, StateId>,
    /// Whether `*` in `from` means every state, and is not a state's name.
    has_wildcard: bool,
}

impl Resolver<'_> {
    fn intern(&mut self, name: &Word) -> StateId {
        *self
            .by_name
            .entry(name.text.clone())
            .or_insert_with(|| self.model.states.push(State::new(name)))
    }

    fn state(&mut self, name: &Word) -> Option<StateId> {
        let state = self.by_name.get(&name.text).copied();
        if state.is_none() && !self.draft.is_partial {
            self.found.unknown(&name.place, "state", &name.text, &names(&self.model));
        }
        state
    }

    fn is_wildcard(&self, from: &Word) -> bool {
        self.has_wildcard && from.text == STAR
    }

    /// Numbers the states in the order that transitions name them.
    fn named_states(&mut self) {
        for written in &self.draft.transitions {
            for from in &written.from {
                if !self.is_wildcard(from) {
                    self.intern(from);
                }
                written.to.iter().for_each(|to| _ = self.intern(to));
            }
        }
        // With `*`, the initial state may be one that no transition names.
        if let Some(initial) = self.draft.initial.as_ref().filter(|_| self.has_wildcard)
            && closest(&initial.text, &names(&self.model)).is_none()
        {
            self.intern(initial);
        }
    }

    fn sources(&mut self, written: &DraftTransition) -> Vec<StateId> {
        if !written.from.iter().any(|from| self.is_wildcard(from)) {
            if let Some(first) = written.except.first() {
                let help = if written.from.iter().any(|from| from.text == STAR) {
                    "the model has a state called `*`; rename that"
                } else {
                    "write `from = \"*\"`, or remove it"
                };
                self.found.error(&first.place, "`except` needs `*` to mean every state", help);
            }
            return written.from.iter().map(|from| self.intern(from)).collect();
        }
        let except: Vec<(StateId, &Word)> =
            written.except.iter().filter_map(|name| Some((self.state(name)?, name))).collect();
        let states = wildcard::states(&self.model, &except, &mut self.found);
        if states.is_empty() {
            self.found.error(&written.place, "`except` leaves no state", "remove some from it");
        }
        states
    }

    fn transitions(&mut self) {
        for written in &self.draft.transitions {
            let sources = self.sources(written);
            if self.model.transitions.len() + sources.len() > MOST_TRANSITIONS {
                let message = format!("the model has more than {MOST_TRANSITIONS} transitions");
                return self.found.error(&written.place, message, "split it into smaller models");
            }
            let targets: Vec<StateId> = written.to.iter().map(|to| self.intern(to)).collect();
            for from in sources {
                self.model.transitions.push(Transition {
                    from,
                    event: written.event.as_ref().map(|e| e.text.clone()).unwrap_or_default(),
                    trigger: Trigger::Always,
                    to: targets.first().copied().unwrap_or(from),
                    forks: targets.iter().skip(1).copied().collect(),
                    with: Vec::new(),
                    returns: None,
                    raised: Vec::new(),
                    guard: None,
                    set: Vec::new(),
                    details: written.details.clone(),
                    place: written.place.clone(),
                });
            }
        }
    }

    /// Adds the declared states that no transition names, and reports those that look like
    /// mistakes.
    fn declared_states(&mut self) {
        let declared = &self.draft.states;
        let parents: HashSet<&str> = declared
            .iter()
            .filter_map(|state| Some(state.parent.as_ref()?.text.as_str()))
            .collect();
        for state in declared {
            let name = state.name.text.as_str();
            let is_meant = state.may_be_unused
                || state.parent.is_some()
                || parents.contains(name)
                || self.has_wildcard;
            if !is_meant && !self.by_name.contains_key(name) && !self.draft.is_partial {
                let message = format!("no transition names the state `{name}`");
                let keep = "add `unused = true` if that is meant";
                match closest(name, &names(&self.model)) {
                    Some(near) => {
                        let help = format!("did you mean `{near}`? Or {keep}");
                        self.found.error(&state.name.place, message, help);
                    }
                    None => self.found.warn(&state.name.place, message, keep),
                }
            }
            self.intern(&state.name);
        }
        // A parent need not be declared, unless its name looks like a misspelling of another state.
        for parent in declared.iter().filter_map(|state| state.parent.as_ref()) {
            if !self.by_name.contains_key(parent.text.as_str())
                && closest(&parent.text, &names(&self.model)).is_none()
            {
                self.intern(parent);
            }
        }
    }

    fn declarations(&mut self) {
        let mut order = Vec::new();
        for written in &self.draft.states {
            let index = self.intern(&written.name);
            let parent = written.parent.as_ref().and_then(|name| self.state(name));
            let initial = written.initial.as_ref().and_then(|name| self.state(name));
            let state = &mut self.model.states[index];
            state.parent = parent.or(state.parent);
            state.initial = initial.or(state.initial);
            declare(state, written);
            order.push(index);
        }
        nesting::arrange(&mut self.model, &order, &mut self.found);
    }

    fn starts_and_ends(&mut self) {
        let draft = self.draft;
        let initial = draft.initial.clone().map(|state| DraftStart { state, values: Vec::new() });
        let mut seen = HashMap::new();
        for written in initial.iter().chain(&draft.test_starts) {
            let mut values: Values =
                draft.variables.iter().map(|variable| variable.initial).collect();
            self.values(written).into_iter().for_each(|(id, value)| values[id] = value);
            let Some(state) = self.state(&written.state) else { continue };
            let place = written.state.place.clone();
            match seen.entry(state) {
                Entry::Vacant(entry) => {
                    entry.insert(self.model.starts.push(Start { state, values, place }));
                }
                Entry::Occupied(earlier) if self.model.starts[*earlier.get()].values == values => {}
                Entry::Occupied(_) => self.found.error(
                    &place,
                    format!("`{}` is already a start, with other values", written.state.text),
                    "list a start once; `initial` takes its values from `[variables]`",
                ),
            }
        }
        self.model.finals = draft.finals.iter().filter_map(|name| self.state(name)).collect();
        let end = |end: &DraftStart| {
            Some(End { values: self.values(end), state: self.state(&end.state)? })
        };
        self.model.test_ends = draft.test_ends.iter().filter_map(end).collect();
        // A diagram and its settings may both list a state.
        let mut seen = HashSet::new();
        self.model.finals.retain(|state| seen.insert(*state));
    }

    fn values(&mut self, start: &DraftStart) -> Vec<(VariableId, i64)> {
        let variables = &self.draft.variables;
        let mut values = Vec::new();
        for DraftValue { variable: name, kind, value } in &start.values {
            let Some(index) = variables.position(|v| v.name.text == name.text) else {
                let names: Vec<&str> = variables.iter().map(|v| v.name.text.as_str()).collect();
                self.found.unknown(&name.place, "variable", &name.text, &names);
                continue;
            };
            let variable = &variables[index];
            if *kind != variable.kind || !variable.holds(*value, 0) {
                let message = format!("`{}` cannot hold this value", name.text);
                self.found.error(&name.place, message, variable.extent());
            }
            values.push((index, *value));
        }
        values
    }
}

/// The state names to search for a suggestion. The limit bounds the cost in a large model.
fn names(model: &Model) -> Vec<&str> {
    model.states.iter().take(2000).map(|state| state.name.as_str()).collect()
}

/// Merges a declaration into `state`, which may have been declared before.
fn declare(state: &mut State, written: &DraftState) {
    state.place = written.name.place.clone();
    state.description = written.description.clone().or(state.description.take());
    state.completes |= written.completes;
    if written.kind != Kind::Plain {
        state.kind = written.kind;
    }
    for (old, new) in [(&mut state.entry, &written.entry), (&mut state.exit, &written.exit)] {
        old.code = new.code.clone().or(old.code.take());
        old.raise.extend(new.raise.iter().cloned());
        old.output = new.output.clone().or(old.output.take());
    }
}

fn is_chart(model: &Model) -> bool {
    let is_special = |state: &State| {
        state.kind == Kind::Parallel
            || state.is_history()
            || state.completes
            || !(state.entry.raise.is_empty() && state.exit.raise.is_empty())
    };
    let acts_within_step = |one: &Transition| {
        one.details.is_always || one.details.keeps_active || !one.details.raise.is_empty()
    };
    // Entering such a start runs to completion, which only a chart does.
    let leads_to_choice = |start: &Start| {
        let initial = |state: &StateId| model.states[*state].initial;
        // The nesting has not been checked yet, so it may have a cycle.
        let entered = std::iter::successors(initial(&start.state), initial).take(nesting::DEEPEST);
        entered.last().is_some_and(|state| model.states[state].is_choice())
    };
    model.starts.iter().any(leads_to_choice)
        || model.joins_outputs
        || model.states.iter().any(is_special)
        || model.transitions.iter().any(acts_within_step)
}

fn check_weights(model: &Model, found: &mut Diagnostics) {
    if let Some(first) = model.transitions.first()
        && model.transitions.iter().all(|transition| transition.details.weight == Some(0))
    {
        let help = "random walks never choose such a transition; give some a weight above 0";
        found.error(&first.place, "every transition has `weight = 0`", help);
    }
}

fn check_duplicates<'w>(
    what: &str,
    names: impl Iterator<Item = &'w Word>,
    found: &mut Diagnostics,
) {
    let mut first_lines = HashMap::new();
    for name in names {
        let Some(first) = first_lines.get(&name.text) else {
            first_lines.insert(&name.text, name.place.line());
            continue;
        };
        let help = format!("it is first used on line {first}; rename one");
        found.error(&name.place, format!("duplicate {what} `{}`", name.text), help);
    }
}
