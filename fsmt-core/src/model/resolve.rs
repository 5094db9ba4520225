//! Turns a draft into a model: looks every name up and reports all that is wrong.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::path::Path;

use index_vec::IndexVec;

use super::draft::{Draft, DraftStart, DraftValue};
use super::expr::{parse_guard, parse_set};
use super::{
    Guard, Model, Start, State, StateId, Transition, Values, lookalikes, nesting, references,
};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::source::Word;
use crate::text::closest;

/// The most transitions that a model may have, once `from` lists are spread out.
const MOST_TRANSITIONS: usize = 1_000_000;

/// Checks `draft`, adding to what its reader has `found`. The draft must have a source.
pub fn resolve(draft: &Draft, found: Diagnostics) -> Result<Model, Diagnostics> {
    let stem = Path::new(&draft.sources[0].name).file_stem().unwrap_or_default().to_string_lossy();
    let model = Model {
        name: draft.name.clone().unwrap_or_else(|| stem.into_owned()),
        sources: draft.sources.clone(),
        states: IndexVec::new(),
        transitions: IndexVec::new(),
        variables: draft.variables.clone(),
        starts: IndexVec::new(),
        finals: Vec::new(),
        test_ends: Vec::new(),
        markers: IndexVec::new(),
        paths: draft.paths.clone(),
        refuses_unlisted: draft.refuses_unlisted,
        warnings: Diagnostics::default(),
    };
    let mut resolver = Resolver { draft, model, found, by_name: HashMap::new() };
    resolver.transitions();
    resolver.declared_states();
    resolver.declarations();
    resolver.starts_and_ends();
    let Resolver { mut model, mut found, .. } = resolver;
    references::resolve(draft, &mut model, &mut found);
    expressions(&mut model, &mut found);
    nesting::check(&mut model, &mut found);
    lookalikes::check(&model, &mut found);
    weights(&model, &mut found);
    duplicates("marker", draft.markers.iter().map(|marker| &marker.name), &mut found);
    duplicates("path", draft.paths.iter().map(|path| &path.name), &mut found);
    let ids = draft
        .transitions
        .iter()
        .map(|t| &t.details)
        .chain(draft.details.iter().map(|d| &d.details));
    duplicates("id", ids.filter_map(|details| details.id.as_ref()), &mut found);
    found.sort();
    // The transitions of one `from` list share their mistakes.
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
}

impl Resolver<'_> {
    fn intern(&mut self, name: &Word) -> StateId {
        *self.by_name.entry(name.text.clone()).or_insert_with(|| {
            self.model.states.push(State {
                name: name.text.clone(),
                place: name.place.clone(),
                description: None,
                parent: None,
                initial: None,
                is_parent: false,
                is_choice: false,
            })
        })
    }

    fn state(&mut self, name: &Word) -> Option<StateId> {
        let state = self.by_name.get(&name.text).copied();
        if state.is_none() && !self.draft.is_partial {
            self.found.unknown(&name.place, "state", &name.text, &names(&self.model));
        }
        state
    }

    fn transitions(&mut self) {
        for written in &self.draft.transitions {
            if self.model.transitions.len() + written.from.len() > MOST_TRANSITIONS {
                let message = format!("the model has more than {MOST_TRANSITIONS} transitions");
                return self.found.error(&written.place, message, "split it into smaller models");
            }
            for from in &written.from {
                let transition = Transition {
                    from: self.intern(from),
                    event: written.event.as_ref().map(|e| e.text.clone()).unwrap_or_default(),
                    to: self.intern(&written.to),
                    guard: None,
                    set: Vec::new(),
                    details: written.details.clone(),
                    place: written.place.clone(),
                };
                self.model.transitions.push(transition);
            }
        }
    }

    /// Adds the declared states that no transition names, and doubts those that seem unmeant.
    fn declared_states(&mut self) {
        let declared = &self.draft.states;
        let parents: HashSet<&str> = declared
            .iter()
            .filter_map(|state| Some(state.parent.as_ref()?.text.as_str()))
            .collect();
        for state in declared {
            let name = state.name.text.as_str();
            let is_meant = state.may_be_unused || state.parent.is_some() || parents.contains(name);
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
        // A parent needs no table of its own, unless its name looks like a slip.
        for parent in declared.iter().filter_map(|state| state.parent.as_ref()) {
            if !self.by_name.contains_key(parent.text.as_str())
                && closest(&parent.text, &names(&self.model)).is_none()
            {
                self.intern(parent);
            }
        }
    }

    fn declarations(&mut self) {
        for written in &self.draft.states {
            let index = self.intern(&written.name);
            let parent = written.parent.as_ref().and_then(|name| self.state(name));
            let initial = written.initial.as_ref().and_then(|name| self.state(name));
            let state = &mut self.model.states[index];
            state.place = written.name.place.clone();
            state.description = written.description.clone().or(state.description.take());
            state.parent = parent.or(state.parent);
            state.initial = initial.or(state.initial);
            state.is_choice |= written.is_choice;
        }
    }

    fn starts_and_ends(&mut self) {
        let draft = self.draft;
        let initial = draft.initial.clone().map(|state| DraftStart { state, values: Vec::new() });
        let mut seen = HashMap::new();
        for written in initial.iter().chain(&draft.test_starts) {
            let values = self.values(written);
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
        self.model.test_ends = draft.test_ends.iter().filter_map(|name| self.state(name)).collect();
        // A diagram and its settings may both list a state.
        let mut seen = HashSet::new();
        self.model.finals.retain(|state| seen.insert(*state));
    }

    fn values(&mut self, start: &DraftStart) -> Values {
        let variables = &self.draft.variables;
        let mut values: Values = variables.iter().map(|variable| variable.initial).collect();
        for DraftValue { variable: name, is_bool, value } in &start.values {
            let Some(index) = variables.position(|v| v.name.text == name.text) else {
                let names: Vec<&str> = variables.iter().map(|v| v.name.text.as_str()).collect();
                self.found.unknown(&name.place, "variable", &name.text, &names);
                continue;
            };
            let variable = &variables[index];
            if *is_bool != variable.is_bool || !variable.holds(*value, 0) {
                let (min, max) = (variable.show(variable.min), variable.show(variable.max));
                let message = format!("`{}` cannot hold this value", name.text);
                self.found.error(&name.place, message, format!("it ranges from {min} to {max}"));
            }
            values[index] = *value;
        }
        values
    }
}

/// The names worth searching for a suggestion.
fn names(model: &Model) -> Vec<&str> {
    model.states.iter().take(2000).map(|state| state.name.as_str()).collect()
}

fn expressions(model: &mut Model, found: &mut Diagnostics) {
    for transition in &mut model.transitions {
        match &transition.details.guard {
            Some(word) if word.text.trim() == "else" => transition.guard = Some(Guard::Else),
            Some(word) => match parse_guard(word, &model.variables) {
                Ok(guard) => transition.guard = Some(Guard::When(guard)),
                Err(error) => found.push(error),
            },
            None => {}
        }
        match transition.details.set.as_ref().map(|word| parse_set(word, &model.variables)) {
            Some(Ok(set)) => transition.set = set,
            Some(Err(error)) => found.push(error),
            None => {}
        }
        if transition.event.is_empty() && !model.states[transition.from].is_choice {
            let help = "add `event = \"...\"`; only the branches of a choice go without";
            found.error(&transition.place, "this transition has no `event`", help);
        }
    }
}

fn weights(model: &Model, found: &mut Diagnostics) {
    if let Some(first) = model.transitions.first()
        && model.transitions.iter().all(|transition| transition.details.weight == Some(0))
    {
        let help = "random walks never choose such a transition; give some a weight above 0";
        found.error(&first.place, "every transition has `weight = 0`", help);
    }
}

fn duplicates<'w>(what: &str, names: impl Iterator<Item = &'w Word>, found: &mut Diagnostics) {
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
