//! A hash of a model's meaning and the options, by which a checked-in suite is known to be current.
//!
//! It hashes a set of facts, so order, layout, comments and descriptions are not in it. It must
//! never change for a model that a release can read: a new key may add a fact only where it is used.

use index_vec::IndexVec;
use quote::{ToTokens, quote};

use crate::emit::parse::futures;
use crate::emit::parse::test_module::TestModule;
use crate::model::{Defect, Ends, Kind, Model, Passage, StateId, Transition, TransitionId, Type};
use crate::options::{Effort, Options};
use crate::seeded::hash;
use crate::source::Word;

pub(crate) fn of(module: &TestModule) -> String {
    let model = &module.model;
    let options = &module.attribute.options;
    let transitions: IndexVec<TransitionId, String> =
        model.transitions.iter().map(|each| transition(model, options, each)).collect();
    let mut facts = Facts { model, digests: transitions.raw.clone() };
    facts.add_states();
    facts.add_variables();
    facts.add_markers(&transitions);
    facts.add_known(&transitions);
    facts.add_chart(&transitions);
    facts.add_paths();
    facts.add_options(options);
    if let Some(test) = &module.attribute.test {
        let attribute = without_spaces(&test.to_token_stream().to_string());
        facts.add(&["test", &attribute, &futures::has_async_tests(module.annotated()).to_string()]);
    }
    let attributes = &module.attribute.attributes;
    if !attributes.is_empty() {
        facts.add(&["attributes", &without_spaces(&quote!(#(#attributes),*).to_string())]);
    }
    if futures::is_supervised(module.annotated()) {
        facts.add(&["supervised"]);
    }
    facts.digests.sort_unstable();
    digest(&facts.digests)
}

/// The strategy, with its effort unless that is the default.
pub(crate) fn strategy(options: &Options) -> String {
    match options.effort.filter(|effort| *effort != Effort::default()) {
        Some(effort) => format!("{}, {effort}", options.strategy()),
        None => options.strategy().to_string(),
    }
}

fn digest(parts: &[impl AsRef<str>]) -> String {
    format!("{:016x}", hash(parts))
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

fn transition(model: &Model, options: &Options, transition: &Transition) -> String {
    let Transition { from, event, to, details, .. } = transition;
    let released = digest(&[
        "transition",
        &model.states[*from].name,
        event,
        &model.states[*to].name,
        &code(details.guard.as_ref()),
        &code(details.set.as_ref()),
        &details.output.as_ref().map_or_else(String::new, |output| format!("={output}")),
        &options.admits(&details.tags).to_string(),
    ]);
    let mut newer: Vec<String> =
        details.error.iter().map(|error| format!("error {}", error.text)).collect();
    newer.extend(details.returns.iter().map(|code| format!("returns {}", code.text.trim())));
    newer.extend(
        details
            .with
            .iter()
            .map(|one| format!("with {} {:?}", one.name.text, (one.min, one.max, &one.listed))),
    );
    newer.extend(details.raise.iter().map(|event| format!("raise {}", event.text)));
    newer
        .extend(transition.forks.iter().map(|state| format!("fork {}", model.states[*state].name)));
    newer.extend(details.is_internal.then(|| "internal".to_owned()));
    newer.extend(details.keeps_active.then(|| "keep active".to_owned()));
    newer.extend(details.is_by_system.then(|| "by system".to_owned()));
    newer.extend(details.within.map(|_| "within".to_owned()));
    if newer.is_empty() { released } else { digest(&[released, digest(&newer)]) }
}

fn code(word: Option<&Word>) -> String {
    word.map_or_else(String::new, |word| without_spaces(&word.text))
}

struct Facts<'m> {
    model: &'m Model,
    digests: Vec<String>,
}

impl<'m> Facts<'m> {
    fn add(&mut self, parts: &[&str]) {
        self.digests.push(digest(parts));
    }

    fn name(&self, state: StateId) -> &'m str {
        &self.model.states[state].name
    }

    fn add_states(&mut self) {
        let ends = Ends::new(self.model);
        for (id, state) in self.model.states.iter_enumerated() {
            let is_end = ends.includes(id);
            let parent = state.parent.map_or("", |parent| self.name(parent));
            let initial = state.initial.map_or("", |child| self.name(child));
            let is_choice = state.is_choice().to_string();
            let is_end = is_end.to_string();
            self.add(&["state", &state.name, parent, initial, &is_choice, &is_end]);
        }
        for start in &self.model.starts {
            self.add(&["start", self.name(start.state)]);
        }
        if self.model.refuses_unlisted {
            self.add(&["refuses unlisted"]);
        }
    }

    fn add_variables(&mut self) {
        for (id, variable) in self.model.variables.iter_enumerated() {
            let name = &variable.name.text;
            self.add(&[
                "variable",
                name,
                &variable.show(variable.min),
                &variable.show(variable.max),
            ]);
            for start in &self.model.starts {
                self.add(&["value", self.name(start.state), name, &start.values[id].to_string()]);
            }
        }
    }

    /// A marker's transitions are named by their digests, which do not depend on their order.
    fn add_markers(&mut self, transitions: &IndexVec<TransitionId, String>) {
        for marker in &self.model.markers {
            let name = &marker.name.text;
            self.add(&["marker", name]);
            for transition in &marker.armed_by {
                self.add(&["armed by", name, &transitions[*transition]]);
            }
            for transition in &marker.fired_by {
                self.add(&["fired by", name, &transitions[*transition]]);
            }
        }
    }

    fn add_known(&mut self, transitions: &IndexVec<TransitionId, String>) {
        for defect in self.model.known_defects() {
            let on = match defect {
                Defect::Transition(id) => &transitions[id],
                Defect::Marker(_) => "marker",
            };
            self.add(&["known", on, &defect.name(self.model), &defect.reason(self.model).text]);
        }
    }

    /// Data and statecharts. In a statechart the order of regions has a meaning, and so has the
    /// order of the transitions that one event may take.
    fn add_chart(&mut self, transitions: &IndexVec<TransitionId, String>) {
        let model = self.model;
        for ((id, state), outgoing) in model.states.iter_enumerated().zip(model.outgoing()) {
            let mut parts: Vec<String> =
                model.regions(id).map(|region| self.name(region).to_owned()).collect();
            if let Kind::History(depth) = state.kind {
                parts.push(depth.name().to_owned());
            }
            parts.extend(state.completes.then(|| "completes".to_owned()));
            for (passage, actions) in Passage::BOTH.map(|one| (one.name(), state.actions(one))) {
                parts.extend(
                    actions.code.iter().map(|word| format!("{passage} {}", code(Some(word)))),
                );
                parts.extend(
                    actions.raise.iter().map(|event| format!("{passage} raise {}", event.text)),
                );
                parts.extend(
                    actions.output.iter().map(|output| format!("{passage} output {output}")),
                );
            }
            if model.takes_first() {
                let mut ordered = outgoing;
                ordered.sort_by_key(|one| &model.transitions[*one].event);
                parts.extend(ordered.into_iter().map(|one| transitions[one].clone()));
            }
            if !parts.is_empty() {
                self.add(&["chart", &state.name, &digest(&parts)]);
            }
        }
        if model.joins_outputs {
            self.add(&["joins outputs"]);
        }
        if model.is_learned {
            self.add(&["learned"]);
        }
        if model.regions_first {
            self.add(&["regions first"]);
        }
        if model.falls_through() {
            self.add(&["falls through"]);
        }
        if model.has_regions() || model.test_ends.iter().any(|end| !end.values.is_empty()) {
            model
                .test_ends
                .iter()
                .for_each(|end| self.add(&["end", &model.show_moment(end.state, &end.values)]));
        }
        for variable in model.variables.iter().filter(|one| one.kind == Type::Name) {
            variable.names.iter().for_each(|name| self.add(&["name", &variable.name.text, name]));
        }
    }

    fn add_paths(&mut self) {
        let initial = self.name(self.model.initial());
        for path in &self.model.paths {
            let start = path.start.as_ref().map_or(initial, |start| &start.text);
            let mut parts = vec!["path", &path.name.text, start];
            parts.extend(path.events.iter().map(|event| event.text.as_str()));
            self.add(&parts);
        }
    }

    fn add_options(&mut self, options: &Options) {
        if options.coverage().depends_on_sees() {
            self.add(&["sees", &options.sees().to_string()]);
        }
        for tag in &options.tags {
            self.add(&["tag", tag]);
        }
        self.add(&[
            "options",
            &options.min().to_string(),
            &options.max.map_or_else(String::new, |max| max.to_string()),
            &options.coverage().to_string(),
            &strategy(options),
            &options.gaps.unwrap_or_default().to_string(),
        ]);
    }
}
