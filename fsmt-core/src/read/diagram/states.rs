//! A diagram's nodes as states.

use std::collections::{HashMap, HashSet};

use index_vec::IndexVec;

use super::{Diagram, Names, NodeId, Shape, label, text};
use crate::diagnostic::Diagnostics;
use crate::model::draft::{Draft, DraftState};
use crate::model::{Kind, paste};
use crate::source::Word;
use crate::text::{quoted, toml_key};

pub(super) type States = IndexVec<NodeId, DraftState>;

impl Diagram {
    /// Removes empty regions. A region with a single state and no start arrow is replaced by that
    /// state.
    pub(super) fn simplify_regions(&mut self) {
        let children = self.children();
        let has_start: HashSet<NodeId> =
            self.entries.iter().filter_map(|mark| mark.scope).collect();
        let mut merged = HashMap::new();
        for region in self
            .nodes
            .indices()
            .filter(|id| self.nodes[*id].shape == Shape::Region)
            .collect::<Vec<_>>()
        {
            let parallel = self.nodes[region].parent;
            match children[region][..] {
                [] => merged.extend(parallel.map(|parallel| (region, parallel))),
                [only]
                    if !has_start.contains(&region)
                        && matches!(self.nodes[only].shape, Shape::State | Shape::Parallel) =>
                {
                    self.nodes[only].parent = parallel;
                    merged.insert(region, only);
                }
                _ => {}
            }
        }
        self.merge(&merged);
        self.exits.retain(|mark| mark.scope != Some(mark.state));
        for (id, inner) in self.children().iter_enumerated() {
            if inner.is_empty() && self.nodes[id].shape == Shape::Parallel {
                self.nodes[id].shape = Shape::State;
            }
        }
    }

    /// Applies the kinds and the parents that the settings give to the diagram's states.
    pub(super) fn apply_kinds(&mut self, extra: &Draft) {
        let by_name = by_name(&self.names());
        for added in &extra.states {
            let Some(&node) = by_name.get(&added.name.text) else { continue };
            if let Some(parent) = added.parent.as_ref().and_then(|parent| by_name.get(&parent.text))
            {
                self.adopt(node, Some(*parent));
            }
            // fsmt exports a history state with the title `H` or `H*`, which is not a description.
            if matches!(added.kind, Kind::History(_)) {
                self.nodes[node].title.take_if(|title| matches!(title.as_str(), "H" | "H*"));
            }
            self.nodes[node].shape = match added.kind {
                Kind::Plain => self.nodes[node].shape,
                Kind::Choice => Shape::Choice,
                Kind::Parallel => Shape::Parallel,
                Kind::History(depth) => Shape::History(depth),
            };
        }
    }

    /// Names each state by its id, since handlers are named after states. If the id is only a
    /// number, as in `3` or `_s3`, the title is used instead, unless that name is taken.
    pub(super) fn names(&self) -> Names {
        let is_own = |id: &NodeId| self.nodes[*id].shape != Shape::Removed;
        let mut taken: HashSet<String> =
            self.ids.iter().filter(|(_, id)| is_own(id)).map(|(text, _)| text.clone()).collect();
        let mut names = Names::new();
        let mut counts = HashMap::new();
        for node in &self.nodes {
            let id = &node.id;
            let digits = id.text.strip_prefix("_s").unwrap_or(&id.text);
            let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
            let title = node.title.as_ref().filter(|title| is_number && !title.trim().is_empty());
            let mut name =
                title.filter(|title| taken.insert((*title).clone())).unwrap_or(&id.text).clone();
            if node.is_unnamed && node.shape != Shape::Removed {
                let count: &mut usize = counts.entry(&id.text).or_default();
                let mut is_numbered = node.shape == Shape::Region && id.text.ends_with("_region");
                while std::mem::take(&mut is_numbered) || !taken.insert(name.clone()) {
                    *count += 1;
                    name = format!("{}_{count}", id.text);
                }
            }
            names.push(Word::new(name, &id.place));
        }
        names
    }

    pub(super) fn states(&self, names: &Names, extra: &Draft, found: &mut Diagnostics) -> States {
        let mut states = States::new();
        for (node, name) in self.nodes.iter().zip(names) {
            node.lines.iter().for_each(|line| check_description(name, line, extra, found));
            let lines = node.lines.iter().map(|line| text::plain(&line.text, self.notation));
            let lines: Vec<String> =
                node.title.iter().cloned().chain(lines).filter(|line| *line != name.text).collect();
            states.push(DraftState {
                description: Some(lines.join("\n")).filter(|text| !text.is_empty()),
                parent: node.parent.map(|parent| names[parent].clone()),
                kind: match node.shape {
                    Shape::Choice => Kind::Choice,
                    Shape::Parallel => Kind::Parallel,
                    Shape::History(depth) => Kind::History(depth),
                    Shape::State | Shape::Bar | Shape::Region | Shape::Removed => Kind::Plain,
                },
                ..DraftState::new(name.clone())
            });
        }
        let by_name = by_name(names);
        for added in &extra.states {
            by_name
                .get(&added.name.text)
                .inspect(|node| states[**node].initial = added.initial.clone());
        }
        states
    }
}

pub(super) fn by_name(names: &Names) -> HashMap<String, NodeId> {
    names.iter_enumerated().map(|(id, name)| (name.text.clone(), id)).collect()
}

/// Warns of a description that looks like an action or an internal transition, since it has no
/// effect.
fn check_description(state: &Word, line: &Word, extra: &Draft, found: &mut Diagnostics) {
    let Some((trigger, action)) = line.text.split_once(" / ") else { return };
    let trigger = trigger.trim().to_lowercase();
    let Some(word) =
        ["entry", "enter", "exit", "do"].into_iter().find(|word| trigger.starts_with(word))
    else {
        let message = "this looks like an internal transition, but is read as a description";
        return found.warn(
            &line.place,
            message,
            "to test it, draw it as an arrow from the state to itself",
        );
    };
    let is_given = |added: &DraftState| {
        added.name.text == state.text && (added.entry.code.is_some() || added.exit.code.is_some())
    };
    if let Some(code) = label::assignments(action, action, &extra.variables)
        .filter(|_| word != "do" && !extra.states.iter().any(is_given))
    {
        let key = if word == "exit" { "exit" } else { "entry" };
        let setting = format!("states.{}.{key} = {}", toml_key(&state.text), quoted(code.trim()));
        let help = format!("to run it, {}", paste(extra.setting_prefix, &setting));
        found.warn(&line.place, "this assignment is read as a description", help);
    }
}
