//! Writes a machine as a model. The text depends on the machine's behaviour alone, so that learning an
//! unchanged system again gives the same lines.

use std::collections::{HashMap, HashSet};

use fsmt_core::suite::names::snake;
use fsmt_core::text::{printable, quoted};

use super::alphabet::Alphabet;
use super::machine::{INITIAL, Machine, State};
use super::system::{Answer, Input};
use super::tree::{ROOT, Tree};
use crate::model_toml;

const LONGEST_NAME: usize = 60;

pub struct ModelFile<'a> {
    pub machine: &'a Machine,
    pub tree: &'a Tree,
    pub alphabet: &'a Alphabet,
}

impl ModelFile<'_> {
    /// The states with their shortest ways, without the one that stands for a crashed system.
    pub fn states(&self) -> Vec<(State, Vec<Input>)> {
        let mut states = self.machine.ways_from(INITIAL);
        states.retain(|(state, _)| !self.tree.is_dead(self.machine.basis[*state]));
        states
    }

    /// Each distinct crash, with the shortest sequence that ends in it.
    pub fn crashes(&self) -> Vec<(Vec<Input>, &str)> {
        let mut seen = HashSet::new();
        let mut crashes = Vec::new();
        for (state, way) in self.states() {
            for (input, transition) in self.machine.rows[state].iter_enumerated() {
                if let Answer::Crash(why) = &self.tree.replies[transition.reply].answer
                    && seen.insert((input, why))
                {
                    crashes.push(([&way[..], &[input]].concat(), why.as_str()));
                }
            }
        }
        crashes
    }

    pub fn text(&self, header: &[String]) -> String {
        let states = self.states();
        let names = self.names(&states);
        let mut rows = Vec::new();
        for (state, _) in &states {
            for (letter, transition) in self.alphabet.0.iter().zip(&self.machine.rows[*state]) {
                let result = match &self.tree.replies[transition.reply].answer {
                    Answer::Output(output) => {
                        output.as_ref().map(|text| format!("output = {}", quoted(text)))
                    }
                    Answer::Error(texts) => {
                        Some(match texts.first().filter(|text| !text.is_empty()) {
                            Some(text) => format!("error = {}", quoted(text)),
                            None => "error = true".to_owned(),
                        })
                    }
                    Answer::Crash(why) => Some(format!("known = {}", quoted(why))),
                    Answer::Nothing => continue,
                };
                let to = names.get(&transition.to).unwrap_or(&names[state]);
                let with = letter.with.as_ref().map(|with| format!("with = {with}"));
                let rest: Vec<String> = [Some(format!("to = {}", quoted(to))), with, result]
                    .into_iter()
                    .flatten()
                    .collect();
                let from = format!("from = {},", quoted(&names[state]));
                rows.push([from, format!("event = {},", quoted(&letter.event)), rest.join(", ")]);
            }
        }
        let header: String = header.iter().map(|line| format!("# {}\n", printable(line))).collect();
        format!(
            "{header}learned = true\ninitial = {}\n\n{}",
            quoted(&names[&INITIAL]),
            model_toml::aligned(&rows)
        )
    }

    fn names(&self, states: &[(State, Vec<Input>)]) -> HashMap<State, String> {
        let mut taken = HashSet::new();
        let mut names = HashMap::new();
        for (state, way) in states {
            let node = self.tree.follow(ROOT, way).unwrap_or(self.machine.basis[*state]);
            let reported = self.tree.replies[self.tree.reply(node)].state.as_deref();
            let name = self
                .tree
                .label(node)
                .or(reported)
                .and_then(tidied)
                .unwrap_or_else(|| self.name_of(way));
            let numbered = (2..).map(|number| format!("{name}_{number}"));
            // Names that differ only in case or punctuation would give the same identifiers.
            let mut choices = std::iter::once(name.clone()).chain(numbered);
            names.extend(choices.find(|name| taken.insert(snake(name))).map(|name| (*state, name)));
        }
        names
    }

    /// A name such as `after_open_put_x3`. A long one keeps the last events.
    fn name_of(&self, way: &[Input]) -> String {
        let mut name = String::new();
        for run in way.chunk_by(PartialEq::eq).rev() {
            let count = if run.len() > 1 { format!("_x{}", run.len()) } else { String::new() };
            let part = format!("_{}{count}", snake(self.alphabet.label(run[0])));
            if !name.is_empty() && name.len() + part.len() > LONGEST_NAME {
                break;
            }
            name.insert_str(0, &part);
        }
        if way.is_empty() { "start".to_owned() } else { format!("after{name}") }
    }
}

/// A `Debug` text as a name, on one line and without the quotes of a string.
fn tidied(label: &str) -> Option<String> {
    let words: Vec<&str> = label.trim_matches('"').split_whitespace().collect();
    let name: String = printable(&words.join(" ")).chars().take(LONGEST_NAME).collect();
    name.contains(char::is_alphanumeric).then(|| name.trim_end().to_owned())
}
