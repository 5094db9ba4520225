//! A hash of a model's meaning and the options, by which a checked-in suite is known to be current.
//!
//! It hashes a set of facts, so order, layout, comments and descriptions are not in it. It must
//! never change for a model that a release can read: a new key may add a fact only where it is used.

use index_vec::IndexVec;
use quote::{ToTokens, quote};

use super::futures;
use super::test_module::TestModule;
use crate::model::{Defect, Model, StateId, Transition, TransitionId};
use crate::options::{Effort, Options};
use crate::seeded::hash;
use crate::source::Word;

pub(super) fn of(module: &TestModule) -> String {
    let (model, options) = (&module.model, &module.attribute.options);
    let transitions: IndexVec<TransitionId, String> =
        model.transitions.iter().map(|each| transition(model, options, each)).collect();
    let mut facts = Facts { model, digests: transitions.raw.clone() };
    facts.add_states();
    facts.add_variables();
    facts.add_markers(&transitions);
    facts.add_known(&transitions);
    facts.add_errors(&transitions);
    facts.add_paths();
    facts.add_options(options);
    if let Some(test) = &module.attribute.test {
        let attribute = squeezed(&test.to_token_stream().to_string());
        facts.add(&["test", &attribute, &futures::has_async_tests(module).to_string()]);
    }
    let attributes = &module.attribute.attributes;
    if !attributes.is_empty() {
        facts.add(&["attributes", &squeezed(&quote!(#(#attributes),*).to_string())]);
    }
    if futures::is_supervised(module) {
        facts.add(&["supervised"]);
    }
    facts.digests.sort_unstable();
    digest(&facts.digests)
}

/// The strategy, with its effort unless that is the default.
pub(super) fn strategy(options: &Options) -> String {
    match options.effort.filter(|effort| *effort != Effort::default()) {
        Some(effort) => format!("{}, {effort}", options.strategy()),
        None => options.strategy().to_string(),
    }
}

fn digest(parts: &[impl AsRef<str>]) -> String {
    format!("{:016x}", hash(parts))
}

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

fn transition(model: &Model, options: &Options, transition: &Transition) -> String {
    let Transition { from, event, to, details, .. } = transition;
    let code =
        |word: &Option<Word>| word.as_ref().map_or_else(String::new, |word| squeezed(&word.text));
    digest(&[
        "transition",
        &model.states[*from].name,
        event,
        &model.states[*to].name,
        &code(&details.guard),
        &code(&details.set),
        &details.output.as_ref().map_or_else(String::new, |output| format!("={output}")),
        &options.admits(&details.tags).to_string(),
    ])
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
        for (state, is_end) in self.model.states.iter().zip(self.model.ends()) {
            let parent = state.parent.map_or("", |parent| self.name(parent));
            let initial = state.initial.map_or("", |child| self.name(child));
            let (is_choice, is_end) = (state.is_choice.to_string(), is_end.to_string());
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

    fn add_errors(&mut self, transitions: &IndexVec<TransitionId, String>) {
        for (transition, digest) in self.model.transitions.iter().zip(transitions) {
            if let Some(error) = &transition.details.error {
                self.add(&["error", digest, &error.text]);
            }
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
        if options.coverage().depends_on_sight() {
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
