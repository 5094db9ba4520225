//! Translates GraphWalker's models into a draft.
//!
//! A vertex becomes a state, and an edge becomes a transition whose event is the edge's name. A
//! vertex's actions and requirements move to every transition that enters the vertex. A start edge
//! may have no source, so start edges leave an added state named `Start`.

mod file;
mod json;
mod label;
mod shared;
mod yed;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use fsmt_core::diagnostic::{Diagnostic, Diagnostics};
use fsmt_core::model::Details;
use fsmt_core::model::draft::{Draft, DraftStart, DraftState, DraftTransition};
use fsmt_core::source::{Source, Word};

use super::script::{Block, Script};
use file::Element;
pub use file::File;
use shared::Sharing;

/// Reserves a state name: `preferred`, or `preferred_2` and so on if that is taken.
fn unique(preferred: &str, taken: &mut HashMap<String, usize>) -> String {
    let mut name = preferred.to_owned();
    loop {
        let uses = taken.entry(name.clone()).or_default();
        *uses += 1;
        if *uses == 1 {
            return name;
        }
        name = format!("{name}_{uses}");
    }
}

impl File {
    pub fn into_draft(
        self,
        sources: &[Arc<Source>],
        found: &mut Diagnostics,
    ) -> Result<Draft, Diagnostic> {
        let Some(first_edge) = self.edges.first() else {
            let error = Diagnostic::error("the model has no edges").at(&sources[0].place(0..0));
            return Err(error.help("add an edge between two vertices"));
        };
        let sharing = Sharing::of(&self.vertices, found);
        let draft = Draft { sources: sources.to_vec(), ..Draft::default() };
        let mut builder = Builder {
            file: &self,
            found,
            draft,
            names: Vec::new(),
            taken: HashMap::new(),
            by_id: HashMap::new(),
            blocks: Vec::new(),
        };
        builder.states(&sharing);
        let outside = Word::new(unique("Start", &mut builder.taken), &first_edge.place);
        builder.edges(&sharing, &outside);
        let setup = builder.start(outside);
        let Builder { mut draft, blocks, .. } = builder;
        for element in self.vertices.iter().chain(&self.edges).filter(|element| element.is_blocked)
        {
            let help =
                "the transitions concerned have the tag `blocked`; remove them if they cannot run";
            found.warn(&element.place, "this is blocked in GraphWalker, but is planned here", help);
        }
        draft.is_partial = found.has_errors();
        let (variables, code) = Script::new(&setup, &blocks).translate(found);
        draft.variables = variables;
        draft
            .transitions
            .iter_mut()
            .zip(code)
            .for_each(|(transition, code)| code.apply(&mut transition.details));
        Ok(draft)
    }
}

struct Builder<'f> {
    file: &'f File,
    found: &'f mut Diagnostics,
    draft: Draft,
    /// The name of each vertex's state.
    names: Vec<Word>,
    taken: HashMap<String, usize>,
    by_id: HashMap<(usize, &'f str), usize>,
    /// The code of each transition.
    blocks: Vec<Block>,
}

impl Builder<'_> {
    fn states(&mut self, sharing: &Sharing) {
        for (index, vertex) in self.file.vertices.iter().enumerate() {
            if self.by_id.insert((vertex.model, &vertex.id), index).is_some() {
                self.found.error(
                    &vertex.place,
                    format!("duplicate vertex id `{}`", vertex.id),
                    "give each vertex its own",
                );
            }
            if sharing.representatives[index] != index {
                self.names.push(self.names[sharing.representatives[index]].clone());
                continue;
            }
            let preferred = [&vertex.name, &vertex.id]
                .into_iter()
                .find(|name| !name.trim().is_empty())
                .map_or("vertex", |name| name);
            let name = Word::new(unique(preferred, &mut self.taken), &vertex.place);
            if name.text != preferred
                && vertex.shared.is_none()
                && !preferred.eq_ignore_ascii_case("start")
            {
                let message = format!(
                    "another vertex is called `{preferred}`, so this one becomes `{}`",
                    name.text
                );
                self.found.warn(
                    &vertex.place,
                    message,
                    "give both the same shared state if they are one",
                );
            }
            self.draft.states.push(DraftState {
                description: vertex.description.clone(),
                ..DraftState::new(name.clone())
            });
            self.names.push(name);
        }
    }

    fn vertex(&mut self, edge: &Element, id: &str) -> Option<usize> {
        let index = self.by_id.get(&(edge.model, id)).copied();
        if index.is_none() {
            self.found.error(
                &edge.place,
                format!("this edge names the vertex `{id}`, which does not exist"),
                "mend the id",
            );
        }
        index
    }

    fn is_start(&self, edge: &Element) -> bool {
        let is_it = |(model, id): &(usize, Word)| *model == edge.model && id.text == edge.id;
        self.file.starts.iter().any(is_it)
            && !self.by_id.contains_key(&(edge.model, edge.id.as_str()))
    }

    /// Adds the transitions. A start edge leaves the state `outside` and loses its guard, because
    /// GraphWalker always takes it first. A start edge with a source is also an ordinary edge.
    fn edges(&mut self, sharing: &Sharing, outside: &Word) {
        let file = self.file;
        let entered: HashSet<(usize, &str)> =
            file.edges.iter().map(|edge| (edge.model, edge.target.as_str())).collect();
        for edge in &file.edges {
            let from = edge.source.as_deref().and_then(|id| self.vertex(edge, id));
            let Some(to) = self.vertex(edge, &edge.target) else { continue };
            let is_start = self.is_start(edge);
            if is_start || edge.source.is_none() {
                self.transition(
                    outside.clone(),
                    edge,
                    to,
                    edge.guard.clone().filter(|_| !is_start),
                    &[],
                );
            }
            if let Some(from) = from {
                // If a shared vertex is entered only by merging with another, no transition would
                // carry its requirements. The transitions that leave the vertex carry them instead.
                let source = &file.vertices[from];
                let is_jumped_to = source.shared.is_some()
                    && !entered.contains(&(source.model, source.id.as_str()))
                    && sharing.jumps.iter().all(|(_, to)| *to != from);
                self.transition(
                    self.names[from].clone(),
                    edge,
                    to,
                    edge.guard.clone(),
                    if is_jumped_to { &source.requirements } else { &[] },
                );
            }
        }
        for &(from, to) in &sharing.jumps {
            let jump = Element::new(file.vertices[to].model, "", file.vertices[to].place.clone());
            self.transition(self.names[from].clone(), &jump, to, None, &[]);
        }
    }

    /// Adds one transition, with the actions and requirements of both the edge and its target
    /// vertex.
    fn transition(
        &mut self,
        from: Word,
        edge: &Element,
        to: usize,
        guard: Option<Word>,
        more_tags: &[String],
    ) {
        let target = &self.file.vertices[to];
        let to = self.names[to].clone();
        let mut tags: Vec<String> = more_tags
            .iter()
            .chain(&edge.requirements)
            .chain(&target.requirements)
            .cloned()
            .collect();
        tags.extend((edge.is_blocked || target.is_blocked).then(|| "blocked".to_owned()));
        let mut seen = HashSet::new();
        tags.retain(|tag| seen.insert(tag.clone()));
        let event = if edge.name.is_empty() {
            format!("{}_to_{}", from.text, to.text)
        } else {
            edge.name.clone()
        };
        self.blocks.push(Block {
            model: edge.model,
            guard,
            actions: [&edge.actions[..], &target.actions].concat(),
        });
        self.draft.transitions.push(DraftTransition {
            from: vec![from],
            except: Vec::new(),
            event: Some(Word::new(event, &edge.place)),
            to: vec![to],
            details: Details { tags, description: edge.description.clone(), ..Details::default() },
            place: edge.place.clone(),
        });
    }

    /// Sets the starts, and returns the code that runs before the first step.
    fn start(&mut self, outside: Word) -> Vec<(usize, Word)> {
        let file = self.file;
        let mut setup = file.setup.clone();
        let mut starts = Vec::new();
        for (model, id) in &file.starts {
            match self.by_id.get(&(*model, id.text.as_str())) {
                Some(&vertex)
                    if starts.is_empty()
                        || file.vertices[vertex].name.eq_ignore_ascii_case("start") =>
                {
                    setup.extend(
                        file.vertices[vertex].actions.iter().map(|action| (*model, action.clone())),
                    );
                    starts.push(self.names[vertex].clone());
                }
                None if file
                    .edges
                    .iter()
                    .any(|edge| edge.model == *model && edge.id == id.text) =>
                {
                    starts.push(outside.clone())
                }
                _ => {}
            }
        }
        let left: HashSet<&str> =
            self.draft.transitions.iter().map(|one| one.from[0].text.as_str()).collect();
        starts.extend(left.contains(outside.text.as_str()).then_some(outside));
        if let (None, Some(first)) =
            (starts.first(), self.names.iter().find(|name| left.contains(name.text.as_str())))
        {
            let message = format!(
                "the model names no start, so its first vertex, `{}`, is taken",
                first.text
            );
            self.found.warn(
                &first.place,
                message,
                "set `initial` in the imported file to choose another",
            );
            starts.push(first.clone());
        }
        let mut starts = starts.into_iter();
        self.draft.initial = starts.next();
        self.draft.test_starts.extend(starts.map(|state| DraftStart { state, values: Vec::new() }));
        setup
    }
}
